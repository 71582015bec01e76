import type { TableShape } from '../../core/table-shape.js';
import { loadsOfKey } from '../ledger/loads-of-table.js';
import type { Session } from '../session.js';
import { identifier, qualified, raiseMemory } from '../sql.js';
import type { Window } from './window.js';

/** Deletes a window's rows, and marks their keys as removed in the ledger. Returns how many went. */
export async function deleteWindow(
  tx: Session,
  table: TableShape,
  keyColumn: string,
  window: Window,
): Promise<number> {
  const parts = window((column) => `going.${identifier(column)}`);
  const deletes = parts.map(
    (part, at) => `part${at} as (
      delete from ${qualified(table)} going where ${part} returning going.${identifier(keyColumn)}::bigint as key)`,
  );
  await tx.execute(raiseMemory('work_mem', '64MB'));
  // One statement, so that rows which refer to each other go together.
  const [{ rows }] = await tx.query<{ rows: number }>(
    `with ${deletes},
     gone as not materialized (${parts.map((_, at) => `table part${at}`).join(' union all ')}),
     totals as (
       select count(*) as rows, min(key) as first, max(key) as last,
         max(key)::numeric - min(key) + 1 = count(key) as unbroken
       from gone),
     runs as (
       select first, last from totals where unbroken
       union all
       select min(key), max(key)
       from (select key, key - dense_rank() over (order by key) as run from gone
             where key is not null and (select not unbroken from totals)) ranked
       group by run),
     live as (
       select load_id, range.first_key, live_until, row_number() over (order by range.first_key) as place
       from (${loadsOfKey}) load join gapfree.key_ranges range on range.load_id = load.id
       where live_until >= range.first_key),
     starts as materialized (select array_agg(first_key order by place) as keys from live),
     lost as (
       select load_id, first_key,
         range_agg(numrange(greatest(first, first_key), least(last, live_until)::numeric + 1)) as keys
       from (select first, last, generate_series(width_bucket(first, (select keys from starts)),
                                                 width_bucket(last, (select keys from starts))) as place
             from runs) placed
       join live using (place) where first <= live_until and last >= first_key
       group by load_id, first_key),
     marked as (
       update gapfree.key_ranges range set removed = removed + lost.keys from lost
       where (range.load_id, range.first_key) = (lost.load_id, lost.first_key)),
     unlisted as (
       delete from gapfree.inferred member using gapfree.targets target
       where target.id = target_id and relation = $1::oid and member.key in (table gone))
     select rows::float8 from totals`,
    [table.oid, keyColumn],
  );
  return rows;
}
