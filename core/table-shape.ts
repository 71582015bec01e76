export interface TableName {
  schema: string;
  name: string;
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
}
