import { limits } from '../../core/limits.js';
import type { WorkflowPlace } from '../../core/load-record.js';
import type { Queryable } from '../session.js';

export interface OpenLoad extends WorkflowPlace {
  loadId: string;
  stalled: boolean;
}

/** Other open loads. Each sweep takes a few at random, so that none is passed over for ever. */
export function otherOpenLoads(db: Queryable, loadId: string): Promise<OpenLoad[]> {
  return db.query(
    `select id as "loadId", namespace, workflow_id as "workflowId", run_id as "runId",
       task_queue as "taskQueue",
       greatest(planned_at,
                (select max(counted_at) from gapfree.partitions where load_id = load.id),
                (select max(staged_at) from gapfree.receipts where load_id = load.id))
         < now() - make_interval(days => $2) as stalled
     from gapfree.loads load where state = 'open' and id <> $1
     order by random() limit $3`,
    [loadId, limits.stalledDays, limits.loadsPerSweep],
  );
}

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
