import type { Session } from '../session.js';
import { raiseMemory } from '../sql.js';

/**
 * Does what `recordKeyOrigins` does, for rows that were keyed in source order. Their ordinals rise with
 * their keys, so each block's are sorted by themselves, and the rows need no sort.
 */
export async function recordRisingOrigins(
  tx: Session,
  loadId: string,
  { rows, ordinal, firstKey }: { rows: string; ordinal: string; firstKey: bigint },
): Promise<void> {
  await tx.execute(raiseMemory('work_mem', '64MB'));
  await tx.execute(
    `insert into gapfree.key_ranges (load_id, first_key, last_key, live_until, first_ordinal, ordinals)
     select $1, first, last, last, first_ordinal, array(select unnest(ordinals) order by 1)
     from (select min(k) as first, max(k) as last, min(${ordinal}) as first_ordinal,
             array_agg(${ordinal}) as ordinals
           from (${rows}) staged group by (k - (${firstKey})) / 4096) blocks`,
    [loadId],
  );
}
