import { unknownKey } from '../../core/planned-lookup.js';
import type { PlanRef } from '../../core/steps.js';
import type { Session } from '../session.js';
import { identifier } from '../sql.js';
import type { FilledColumn } from '../staging/staged-rows.js';
import type { Comparison } from '../target/comparison.js';

export interface KeyPart extends FilledColumn {
  /** The kind of its type, as `ValueType` has it. */
  kind: string;
}

/** The loaded columns of a merge, by what each is for. */
export interface MergeRoles {
  /** In the table's order. */
  naturalKey: KeyPart[];
  /** A change to one of these updates the row. */
  compared: FilledColumn[];
  /** They describe the record, so they are never compared, and follow when the row is updated. */
  origins: FilledColumn[];
  /** The compared column that says how recent a row is. */
  clock?: FilledColumn;
}

/**
 * A merge, for the SQL in this folder. A _source_ there is a query with the staged columns, `k` for
 * source order, `o` for the record's ordinal, and `deletes`.
 */
export interface Merge extends MergeRoles {
  tx: Session;
  ref: PlanRef;
  /** Ready for SQL, like `key`. In a dry run it is a subquery. */
  table: string;
  key: string;
  comparison: Comparison;
}

export function stagedKey({ naturalKey }: MergeRoles): string[] {
  return naturalKey.map(({ staged }) => staged);
}

/** Whether the source row `s` names the table's row `d`. The unknown member is nobody. */
export function isMatch({ naturalKey, key }: Merge): string {
  const parts = naturalKey.map(({ name, staged }) => `d.${identifier(name)} = s.${staged}`);
  return `(${parts.join(' and ')} and d.${key} <> ${unknownKey})`;
}

/** The rows of a source whose `k` is not in a query. */
export function exceptRows(source: string, left: string): string {
  return `select * from (${source}) s where not exists (select from (${left}) x where x.k = s.k)`;
}
