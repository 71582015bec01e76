import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { ifDropped } from '../database-errors.js';
import { forgetTimes } from '../ledger/member-times.js';
import { forgetMerges } from '../ledger/merges.js';
import type { Queryable, Session } from '../session.js';
import { identifier, literal, qualified } from '../sql.js';
import { runsUserCode } from '../target/check-keys.js';
import { deleteWindow } from './delete-window.js';
import type { RowSql, Window } from './window.js';

/** The rows that a correction takes out of a table. */
export interface OldRows {
  table: TableShape;
  keyColumn: string;
  /** A query for key ranges (`load_id`, `first_key`) and the `keys` that go from each. Null for any key. */
  ranges: string | null;
  /** In place of ranges: the rows go by their values. With neither, every row goes. */
  window?: Window;
  /** Loads whose keys other rows have taken. The ledger gives the keys up, and the rows stay. */
  spared?: string[];
}

const liveKeys = `(nummultirange(numrange(range.first_key, live_until::numeric + 1)) - removed)`;

export function rangesOfLoad(loadId: string): string {
  return `select load_id, first_key, ${liveKeys} as keys from gapfree.key_ranges range
          where load_id = ${literal(loadId)}`;
}

/** `files` is a query for rows of `gapfree.files`. */
export function rangesOfFiles(files: string): string {
  const start = 'range.first_ordinal';
  const keyOf = (ordinal: string): string => `range.first_key + (${ordinal} - ${start})`;
  return `
    select load_id, range.first_key, found.keys * ${liveKeys} as keys
    from (select load_id, range_agg(numrange(first_ordinal, first_ordinal + records)) as records
          from (${files}) file group by load_id) old
    join gapfree.key_ranges range using (load_id), lateral (
      select range_agg(run) as keys from (
        select numrange(${keyOf('lower(part)')}, ${keyOf('upper(part)')}) as run
        from unnest(records * nummultirange(numrange(${start}, ${start} + (last_key - range.first_key) + 1))) part
        where ordinals is null
        union all
        select numrange(range.first_key + (place - 1), range.first_key::numeric + place)
        from unnest(ordinals) with ordinality listed (ordinal, place)
        where records @> ordinal::numeric) runs) found
    where found.keys is not null`;
}

/** The loads that have keys among these ranges, each with its runs of keys in words. */
export function keysByLoad(
  db: Queryable,
  ranges: string,
): Promise<{ loadId: string; keys: string[] }[]> {
  return db.query(
    `select load_id as "loadId", array_agg(lower(run) || ' to ' || (upper(run) - 1) order by run) as keys
     from (select load_id, range_agg(part) as keys from (${ranges}) ranges, unnest(keys) part
           group by load_id) merged, unnest(keys) run
     group by load_id`,
  );
}

/** A condition: the SQL value `key` is the key of one of these rows. */
export function isOld(old: OldRows, key: string): string {
  const { table, keyColumn, ranges, window, spared = [] } = old;
  if (window) {
    const keys = window(columnOf('inside')).map(
      (part) =>
        `select inside.${identifier(keyColumn)} from ${qualified(table)} inside where ${part}`,
    );
    return `(${key} in (${keys.join(' union all ')}))`;
  }
  if (ranges === null) return 'true';
  const all = `from (${ranges}) ranges, unnest(keys) run where load_id <> all(array[${spared.map(literal)}]::uuid[])`;
  // The bounds let an index on the key narrow the search.
  return `(${key} between (select min(lower(run))::bigint ${all}) and (select (max(upper(run)) - 1)::bigint ${all})
           and (select range_agg(run) ${all}) @> ${key}::numeric)`;
}

/** A condition: the table's row of this name is none of them. */
export function isKept(old: OldRows, row: string): string {
  const parts = old.window?.(columnOf(row));
  if (parts) return parts.map((part) => `not ${part}`).join(' and ');
  return `${isOld(old, columnOf(row)(old.keyColumn))} is not true`;
}

function columnOf(row: string): RowSql {
  return (column) => `${row}.${identifier(column)}`;
}

/** What the table's highest key will be without these rows. */
export async function highestKeptKey(db: Queryable, old: OldRows): Promise<bigint | null> {
  const key = `kept.${identifier(old.keyColumn)}`;
  const [{ highest }] = await db
    .query<{ highest: string | null }>(
      `select (select ${key} from ${qualified(old.table)} kept
               where ${key} is not null and ${isKept(old, 'kept')} order by 1 desc limit 1)::text as highest`,
    )
    .catch(ifDropped);
  return highest === null ? null : BigInt(highest);
}

export async function countOldRows(db: Queryable, old: OldRows): Promise<number> {
  const [{ rows }] = await db.query<{ rows: number }>(
    `select count(*)::float8 as rows ${fromOldRows(old)}`,
  );
  return rows;
}

export function fromOldRows(old: OldRows): string {
  const going = columnOf('going');
  const parts = old.window?.(going);
  const condition = parts?.length === 1 ? parts[0] : isOld(old, going(old.keyColumn));
  return `from ${qualified(old.table)} going where ${condition}`;
}

/** Deletes the rows, and tells the ledger. TRUNCATE would show older snapshots an empty table. */
export async function deleteOldRows(tx: Session, old: OldRows): Promise<number> {
  const deleted = old.window
    ? await deleteWindow(tx, old.table, old.keyColumn, old.window)
    : await tx.execute(`delete ${fromOldRows(old)}`);
  if ((await runsUserCode(tx, old.table)) && (await countOldRows(tx, old)) > 0) {
    throw new GapfreeError(
      'ROWS_ALTERED',
      `Rows that were to be deleted from ${formatTableName(old.table)} are still there.`,
      { remedy: 'A trigger or rule keeps them. Change it, or disable it.' },
    );
  }
  if (old.ranges !== null) await recordRemoved(tx, old.ranges);
  else if (!old.window) await recordEmptied(tx, old.table.oid);
  return deleted;
}

export async function recordRemoved(tx: Session, ranges: string): Promise<void> {
  await tx.execute(
    `update gapfree.key_ranges marked set removed = marked.removed + gone.keys from (${ranges}) gone
     where (marked.load_id, marked.first_key) = (gone.load_id, gone.first_key)`,
  );
}

async function recordEmptied(tx: Session, tableOid: number): Promise<void> {
  await forgetMerges(tx, tableOid);
  await forgetTimes(tx, tableOid);
  await tx.execute(
    `with target as (
       update gapfree.targets set has_unknown = false where relation = $1::oid returning id
     ), inferred as (
       delete from gapfree.inferred using target where target_id = target.id
     )
     update gapfree.key_ranges range set live_until = range.first_key - 1
     from target join gapfree.loads load on target_id = target.id
     where load_id = load.id and live_until >= range.first_key`,
    [tableOid],
  );
}
