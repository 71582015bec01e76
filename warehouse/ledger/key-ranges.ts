import type { Session } from '../session.js';
import { loadsOfKey } from './loads-of-table.js';

/** Consecutive keys that went to consecutive records of a load. */
export interface KeyRange {
  firstKey: bigint;
  lastKey: bigint;
  firstOrdinal: number;
}

export async function recordKeyRanges(
  tx: Session,
  loadId: string,
  ranges: KeyRange[],
): Promise<void> {
  await tx.execute(
    `insert into gapfree.key_ranges (load_id, first_key, last_key, live_until, first_ordinal)
     select $1, first_key, last_key, last_key, first_ordinal
     from unnest($2::bigint[], $3::bigint[], $4::bigint[]) as given (first_key, last_key, first_ordinal)`,
    [
      loadId,
      ranges.map((range) => range.firstKey),
      ranges.map((range) => range.lastKey),
      ranges.map((range) => range.firstOrdinal),
    ],
  );
}

/**
 * Retires the recorded keys from `firstKey` up, whose rows must have been deleted.
 * Returns the highest key retired, if any was.
 */
export async function retireKeysFrom(
  tx: Session,
  tableOid: number,
  keyColumn: string,
  firstKey: bigint,
): Promise<bigint | undefined> {
  const [{ highest }] = await tx.query<{ highest: string | null }>(
    `with doomed as (
       select range.load_id, range.first_key, range.live_until
       from (${loadsOfKey}) load join gapfree.key_ranges range on range.load_id = load.id
       where range.live_until >= greatest($3, range.first_key)
     ), retired as (
       update gapfree.key_ranges range set live_until = greatest($3, range.first_key) - 1
       from doomed where (range.load_id, range.first_key) = (doomed.load_id, doomed.first_key)
     )
     select max(live_until) as highest from doomed`,
    [tableOid, keyColumn, firstKey],
  );
  return highest === null ? undefined : BigInt(highest);
}
