import type { PlanRef } from '../../core/steps.js';
import type { Queryable, Session } from '../session.js';
import { loadsOfKey } from './loads-of-table.js';

/** Consecutive records of a load. Those that were not rejected got consecutive keys. */
export interface KeyRun {
  firstKey: bigint;
  firstOrdinal: number;
  records: number;
}

/** Records each run as one range of keys for each stretch between its rejects. */
export async function recordKeyRanges(tx: Session, plan: PlanRef, runs: KeyRun[]): Promise<void> {
  await tx.execute(
    `with runs as (
       select * from unnest($3::bigint[], $4::bigint[], $5::bigint[]) given (key, start, records)
       where records > 0),
     cuts as (
       select *, start - 1 as cut from runs
       union all
       select runs.*, ordinal from runs join gapfree.rejects
         on load_id = $1 and generation = $2 and ordinal >= start and ordinal < start + records),
     stretches as (
       select cut + 1 as first_ordinal, lead(cut, 1, start + records) over run - cut - 1 as length,
         key + (cut + 1 - start - (row_number() over run - 1)) as first_key
       from cuts window run as (partition by start order by cut))
     insert into gapfree.key_ranges (load_id, first_key, last_key, live_until, first_ordinal)
     select $1, first_key, first_key + (length - 1), first_key + (length - 1), first_ordinal
     from stretches where length > 0`,
    [
      plan.loadId,
      plan.generation,
      runs.map((run) => run.firstKey),
      runs.map((run) => run.firstOrdinal),
      runs.map((run) => run.records),
    ],
  );
}

/**
 * Retires the recorded keys from `firstKey` up, whose rows must have been deleted.
 * Returns the highest of them whose row no correction deleted, if there is one.
 */
export async function retireKeysFrom(
  tx: Session,
  tableOid: number,
  keyColumn: string,
  firstKey: bigint,
): Promise<bigint | undefined> {
  const [{ highest }] = await tx.query<{ highest: string | null }>(
    `with doomed as (
       select range.load_id, range.first_key, range.live_until, range.removed
       from (${loadsOfKey}) load join gapfree.key_ranges range on range.load_id = load.id
       where range.live_until >= greatest($3, range.first_key)
     ), retired as (
       update gapfree.key_ranges range set live_until = greatest($3, range.first_key) - 1
       from doomed where (range.load_id, range.first_key) = (doomed.load_id, doomed.first_key)
     ), merged as (
       select load_id, highest, keys from (${loadsOfKey}) load join gapfree.deletions on load_id = load.id
       where highest >= $3 and upper(keys) > $3
     ), refilled as (
       update gapfree.deletions marked set keys = marked.keys * nummultirange(numrange(null, $3))
       from merged where (marked.load_id, marked.highest) = (merged.load_id, merged.highest)
     )
     select greatest((select max(upper(keys)) from merged), max(upper(
       nummultirange(numrange(greatest($3, first_key), live_until::numeric + 1)) - removed))) - 1 as highest
     from doomed`,
    [tableOid, keyColumn, firstKey],
  );
  return highest === null ? undefined : BigInt(highest);
}

/**
 * Records where each key came from, for rows that do not follow their records one for one.
 * `rows` is a query for the key `k` and the column `ordinal`. Keys may jump only between blocks
 * of 4,096 from `firstKey`, as sparse ones do.
 */
export async function recordKeyOrigins(
  tx: Session,
  loadId: string,
  { rows, ordinal, firstKey }: { rows: string; ordinal: string; firstKey: bigint },
): Promise<void> {
  await tx.execute(
    `insert into gapfree.key_ranges (load_id, first_key, last_key, live_until, first_ordinal, ordinals)
     select $1, min(k), max(k), max(k), min(ordinal), array_agg(ordinal order by k)
     from (select k, ${ordinal} as ordinal from (${rows}) staged) keyed
     group by (k - (${firstKey})) / 4096`,
    [loadId],
  );
}

/** Whether a load has ever given out or deleted a key this high, be it retired or not. */
export async function everIssuedFrom(
  db: Queryable,
  tableOid: number,
  keyColumn: string,
  key: bigint,
): Promise<boolean> {
  const found = await db.query(
    `select from (${loadsOfKey}) load join gapfree.key_ranges range on range.load_id = load.id
     where range.last_key >= $3
     union all
     select from (${loadsOfKey}) load join gapfree.deletions on load_id = load.id where highest >= $3
     limit 1`,
    [tableOid, keyColumn, key],
  );
  return found.length > 0;
}
