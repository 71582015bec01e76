import { type Client, WorkflowNotFoundError } from '@temporalio/client';
import type { StartOptions } from '../../client/start-load.js';
import { hasClosed } from '../../core/workflow-status.js';
import type { Database } from '../../warehouse/database.js';
import { recordOfRuns } from './drive-load.js';
import type { FinishedLoad } from './load-report.js';

/**
 * If this same command left a load of its list open, the loads before that one. They must not run
 * again: a query or a `reload` would add its rows twice. `ledgers` has a database for each place.
 */
export async function loadsBeforeOpenOne(
  client: Client,
  places: StartOptions[],
  ledgers: Database[],
): Promise<FinishedLoad[]> {
  const finished: FinishedLoad[] = [];
  for (const [at, { workflowId }] of places.entries()) {
    const run = await client.workflow
      .getHandle(workflowId)
      .describe()
      .catch((error: unknown) => {
        if (error instanceof WorkflowNotFoundError) return undefined;
        throw error;
      });
    // Temporal forgets a closed run after some days. The ledger does not.
    const record = await recordOfRuns(ledgers[at], workflowId, run && [run.runId]);
    if (run && !hasClosed(run)) return record?.state === 'abandoned' ? [] : finished;
    const result =
      run?.status.name === 'COMPLETED'
        ? await client.workflow.getHandle(workflowId, run.runId).result()
        : record?.result;
    const runId = run?.runId ?? record?.workflow.runId;
    if (!result || !runId) return [];
    finished.push({ result, workflowId, runId });
  }
  return [];
}
