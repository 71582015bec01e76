import type { Session } from '../session.js';

/** A query for the multirange of the keys that these loads, given as a query, deleted by merging. */
export function keysDeletedBy(loads: string): string {
  return `select coalesce(range_agg(part), '{}')
          from (${loads}) deleter join gapfree.deletions on load_id = deleter.id, unnest(keys) part`;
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
