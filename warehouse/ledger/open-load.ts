import type { WorkflowPlace } from '../../core/load-record.js';
import type { Session } from '../session.js';

/** Gives a load its row, unless it has one. */
export async function openLoad(
  tx: Session,
  loadId: string,
  { namespace, workflowId, runId, taskQueue }: WorkflowPlace,
  table: string | undefined,
): Promise<void> {
  await tx.execute(
    `insert into gapfree.loads (id, state, namespace, workflow_id, run_id, task_queue, table_name)
     values ($1, 'open', $2, $3, $4, $5, $6)
     on conflict (id) do nothing`,
    [loadId, namespace, workflowId, runId, taskQueue, table],
  );
}
