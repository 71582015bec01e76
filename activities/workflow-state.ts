import type { Context } from '@temporalio/activity';
import type { WorkflowPlace } from '../core/load-record.js';
import { hasClosed } from '../core/workflow-status.js';

const patienceMs = 3000;

/**
 * True only if Temporal says that the run is closed and that no other run can carry its load on.
 * A workflow that it does not know may be alive on another cluster.
 */
export async function isWorkflowClosed(activity: Context, place: WorkflowPlace): Promise<boolean> {
  const { client, info } = activity;
  if (place.namespace !== info.namespace) return false;
  const describe = (runId?: string) =>
    client.workflow.getHandle(place.workflowId, runId).describe();
  const ask = async (): Promise<boolean> => {
    if (!hasClosed(await describe(place.runId))) return false;
    // A reset makes a new run with the same load. This run, if it is the latest, has another load.
    const latest = await describe();
    return hasClosed(latest) || latest.runId === info.workflowExecution?.runId;
  };
  return Promise.race([ask(), activity.sleep(patienceMs).then(() => false)]).catch(() => false);
}
