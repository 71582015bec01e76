import { limits } from '../../core/limits.js';
import type { WorkflowPlace } from '../../core/load-record.js';
import type { Queryable } from '../session.js';
import { sharedName } from '../staging/shared-table.js';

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

/** Loads that have ended, or are unknown to the ledger, but still have staging tables. */
export async function endedLoadsWithStaging(db: Queryable): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `select id from (
       select distinct substring(relname from '^stage_([0-9a-f]{32})_')::uuid as id from pg_class
       where relname >= 'stage_' and relname < 'stage_g' and relkind = 'r'
         and (relnamespace = 'gapfree'::regnamespace or relname ~ $2) and pg_has_role(relowner, 'usage')) staged
     where id is not null
       and not exists (select from gapfree.loads where id = staged.id and state = 'open')
     limit $1`,
    [limits.loadsPerSweep, sharedName],
  );
  return rows.map((row) => row.id);
}
