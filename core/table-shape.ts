import type { Feed } from './feed.js';
import type { Validity } from './star-spec.js';

export interface TableName {
  schema: string;
  name: string;
  /** In a pipeline's dry run, SQL for the view that has its rows as earlier loads would leave them. */
  standIn?: string;
}

export interface TableColumn {
  name: string;
  /** As `format_type` prints it, such as `numeric(10,2)` or a domain's name. */
  type: string;
  /** The same with domains unwrapped, such as `timestamp(3) with time zone`. */
  baseType: string;
  notNull: boolean;
  /** It has a default or is an identity, so an insert may leave it out. */
  hasDefault: boolean;
  /** `GENERATED ALWAYS AS (…)`: an insert must leave it out. */
  generated: boolean;
  /** Whether it is an identity, or has a `nextval` default. */
  counter?: 'always' | 'by default';
  /** The values of an enum. */
  labels?: string[];
  /** The elements of an array of an enum or a domain. */
  element?: Pick<TableColumn, 'baseType' | 'labels'>;
}

/** What a plan assumes about its table. If any of it changes, the load is planned again. */
export interface TableShape extends TableName {
  oid: number;
  columns: TableColumn[];
  primaryKey: string[];
  /** The columns by which it is partitioned, if it is. */
  partitionKey?: string[];
  /** Set if this is the table as earlier loads of the same transaction will leave it. */
  foreseen?: Foresight;
}

/** How the latest dimension load kept its table. */
export interface RecordedDimension {
  naturalKey: string[];
  validity: Validity | null;
}

/** What the ledger will say of a table, once those loads are published. */
export interface Foresight {
  /** One of them creates it. Until then its oid is 0, which names nothing. */
  isNew: boolean;
  keyColumn: string;
  /** The column whose dates give the keys. */
  dateColumn?: string;
  dimension?: RecordedDimension;
  feed: Feed;
}

/** Whether the table has yet to be created. The role that loads will own it. */
export function isUnborn({ foreseen }: Pick<TableShape, 'foreseen'>): boolean {
  return foreseen?.isNew ?? false;
}

export function isSameName(a: TableName, b: TableName): boolean {
  return a.schema === b.schema && a.name === b.name;
}
