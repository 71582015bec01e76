import type { Validity } from '../../core/star-spec.js';
import type { PlanRef } from '../../core/steps.js';
import type { MemberTimes } from '../ledger/member-times.js';
import type { Session } from '../session.js';
import { identifier, literal } from '../sql.js';
import { type Scratch, scratch } from '../staging/scratch.js';
import type { FilledColumn } from '../staging/staged-rows.js';
import type { Comparison } from '../target/comparison.js';
import { inOwnZone } from '../time-zone.js';
import { zonedTime } from './validity.js';

/** The loaded columns of a dimension, by what a change to them does. */
export interface Roles {
  naturalKey: FilledColumn[];
  /** Type 2: a new version. */
  history: FilledColumn[];
  /** Type 1: every version is overwritten. */
  overwritten: FilledColumn[];
  /** Type 0: nothing. */
  fixed: (FilledColumn & { isOrigin?: boolean })[];
  /** They describe the record rather than the member. A new row gets them, and they are never compared. */
  passive: FilledColumn[];
  /** Without versions, the overwritten column that says how recent a member's values are. */
  clock?: FilledColumn;
}

/**
 * A dimension, for the SQL in this folder. A _source_ there is a query with the staged columns, `k` for
 * source order, `o` for the record's ordinal, `t` for the time at which the row takes effect, and `gone`
 * for whether it deletes its member.
 */
export interface Model extends Roles {
  tx: Session;
  ref: PlanRef;
  /** Ready for SQL, like `key`. */
  table: string;
  key: string;
  comparison: Comparison;
  validity: Validity | null;
  /** Columns that the load lacks, and that a new version takes from the one before it. */
  inherited: string[];
  /** The same, but a member's first version takes the column's default. */
  inheritedOverDefault: string[];
  /** An index begins with a column of the natural key, and there is only one round. */
  indexed: boolean;
  /** By purpose, the scratch tables of the rounds so far. */
  workTables: Map<string, string>;
  /** A table with the `key` of each inferred member, if there is any. */
  inferred: string | undefined;
  /** Some rows may be `gone`. */
  deletes: boolean;
  /** Set if the load's rows have times, and the ledger has earlier ones to hold them against. */
  times: MemberTimes | undefined;
  /** The versions that were there before the load have lower keys. */
  firstKey: bigint;
  /**
   * A table with the `key` of each of those that the load has closed, shortened, split or moved, or
   * beside which it has spliced another. A key may be there twice.
   */
  retimed: string;
}

export const stagedNames = (columns: FilledColumn[], alias?: string): string[] =>
  columns.map(({ staged }) => (alias ? `${alias}.${staged}` : staged));

/** SQL that selects these columns of the table's row `alias` under their staged names. */
export const asStaged = (columns: FilledColumn[], alias: string): string[] =>
  columns.map(({ name, staged }) => `${alias}.${identifier(name)} as ${staged}`);

export function loadedColumns(roles: Roles): FilledColumn[] {
  return [roles.naturalKey, roles.history, roles.overwritten, roles.fixed, roles.passive].flat();
}

export const timeTypeOf = ({ validity }: Model): string => validity?.timeType ?? zonedTime;

/** SQL that names the member of a source row in a message, as in `code = "C1"`. */
export function memberName({ naturalKey }: Model, alias: string): string {
  const parts = naturalKey.map(
    ({ name, staged }) =>
      `${literal(`${name} = `)} || to_json(left(${alias}.${staged}::text, 100))::text`,
  );
  return `concat_ws(', ', ${parts})`;
}

/** Whether two source rows are of one member. */
export function sameStaged({ naturalKey }: Model, one: string, other: string): string {
  return `(${naturalKey.map(({ staged }) => `${one}.${staged} = ${other}.${staged}`).join(' and ')})`;
}

/** The columns in which two rows of one member and time must agree. */
export function valuesOfMember({ history, overwritten, fixed }: Model): FilledColumn[] {
  return [...history, ...overwritten, ...fixed.filter(({ isOrigin }) => !isOrigin)];
}

/** Whether a source row and a row of the table are of one member. The unknown member is nobody. */
export function sameMember({ naturalKey, key }: Model, source: string, row: string): string {
  const parts = naturalKey.map(
    ({ name, staged }) => `${row}.${identifier(name)} = ${source}.${staged}`,
  );
  return `(${parts.join(' and ')} and ${row}.${key} <> -1)`;
}

/** Runs an UPDATE of the table. It must not depend on the time zone, which is the role's for its triggers' sake. */
export function updateRows({ tx }: Model, update: string): Promise<number> {
  return inOwnZone(tx, () => tx.execute(update));
}

export function without(source: string, table: string, condition = 'true'): string {
  return `select * from (${source}) s where not exists (select from ${table} x where x.k = s.k and ${condition})`;
}

/** A scratch table that each round fills anew. A year of snapshots could not lock a set each. */
export async function workTable(
  { tx, ref, workTables }: Model,
  purpose: string,
  query: string,
): Promise<Scratch> {
  const table = workTables.get(purpose);
  if (table)
    return { table, rows: await tx.execute(`truncate ${table}; insert into ${table} ${query}`) };
  const made = await scratch(tx, ref, query);
  workTables.set(purpose, made.table);
  return made;
}
