import type { Session } from '../session.js';

/**
 * A query for the multirange of the keys that these loads, given as a query, deleted by merging.
 * There may be millions, so it is much quicker if it need only look `among` a few.
 */
export function keysDeletedBy(loads: string, among?: string): string {
  return `select coalesce(range_agg(part), '{}')
          from (${loads}) deleter join gapfree.deletions on load_id = deleter.id,
            unnest(${among ? `keys * (${among})` : 'keys'}) part`;
}

/**
 * Records the keys `base` of a query. Marking them in `key_ranges` instead would rewrite all of a
 * range's earlier holes each time.
 */
export async function recordDeletions(tx: Session, loadId: string, keys: string): Promise<void> {
  await tx.execute(
    `insert into gapfree.deletions (load_id, highest, keys)
     select $1, max(base), range_agg(numrange(base::numeric, base::numeric + 1))
     from (select base, dense_rank() over (order by base) / 4096 as block from (${keys}) gone) ranked
     group by block`,
    [loadId],
  );
}
