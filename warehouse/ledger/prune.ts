import { limits } from '../../core/limits.js';
import type { Queryable } from '../session.js';

/**
 * Deletes the per-partition detail of loads that ended long ago, and those loads themselves if they
 * changed no table. File memory, key ranges and idempotency keys are kept for good.
 */
export async function pruneLedger(db: Queryable): Promise<void> {
  await db.query(
    `with old as (
       select id, target_id is not null or (idempotency_key is not null and state = 'published') as keep
       from gapfree.loads
       where not pruned and finished_at < now() - make_interval(days => $1)
       limit $2 for update skip locked
     ), partitions as (
       delete from gapfree.partitions using old where load_id = old.id and keep
     ), receipts as (
       delete from gapfree.receipts using old where load_id = old.id and keep
     ), kept as (
       update gapfree.loads load set plan = null, allocation = null, pruned = true
       from old where load.id = old.id and keep
     )
     delete from gapfree.loads load using old where load.id = old.id and not keep`,
    [limits.detailDays, limits.loadsPerSweep],
  );
}
