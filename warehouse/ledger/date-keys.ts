import type { Queryable, Session } from '../session.js';
import { loadsOfKey } from './loads-of-table.js';

/** SQL for a date as YYYYMMDD. Without the cast, the session's zone would have a say. */
export function keyOfDate(date: string): string {
  return `to_char(${date}::timestamp, 'YYYYMMDD')::bigint`;
}

/** The column whose dates gave the table its latest keys, if they came from dates. */
export async function recallDateColumn(
  db: Queryable,
  tableOid: number,
  keyColumn: string,
): Promise<string | undefined> {
  const [latest] = await db.query<{ name: string | null }>(
    `select key_from_date as name from (${loadsOfKey}) load where first_key is not null
     order by undone_at is null desc, publication desc limit 1`,
    [tableOid, keyColumn],
  );
  return latest?.name ?? undefined;
}

/**
 * Records keys that come from dates. `rows` is a query for `k` and `ordinal`. Each key is a range of
 * its own, so that a later load can take over one whose row has gone.
 */
export async function recordDateKeys(
  tx: Session,
  loadId: string,
  { tableOid, keyColumn, dateColumn }: { tableOid: number; keyColumn: string; dateColumn: string },
  rows: string,
): Promise<void> {
  await tx.execute(
    `with keyed as (${rows}), retired as (
       update gapfree.key_ranges range set live_until = range.first_key - 1
       from (${loadsOfKey}) load, keyed
       where range.load_id = load.id and range.first_key = k and live_until = k
     ), unmarked as (
       delete from gapfree.inferred using gapfree.targets, keyed
       where target_id = id and relation = $1::oid and key = k
     ), noted as (update gapfree.loads set key_from_date = $4 where id = $3)
     insert into gapfree.key_ranges (load_id, first_key, last_key, live_until, first_ordinal)
     select $3, k, k, k, ordinal from keyed`,
    [tableOid, keyColumn, loadId, dateColumn],
  );
}
