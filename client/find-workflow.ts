import {
  type Client,
  type WorkflowExecutionDescription,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { tsToMs } from '@temporalio/common';
import type { WorkflowPlace } from '../core/load-record.js';
import { pipelineWorkflowType, workflowType } from '../core/names.js';
import { hasClosed } from '../core/workflow-status.js';
import { patiently, temporalFailed } from './connect.js';
import { lenient } from './lenient.js';
import { LoadHandle } from './load-handle.js';
import { PipelineHandle } from './pipeline-handle.js';

/** A poll lasts a minute at most, but Temporal lists a poller for five. */
const pollerSilenceMs = 75_000;
const workflowQueue = 1;
/** Temporal takes no longer id. */
const workflowIdBytes = 1000;

/** The open run of the load or pipeline that began at `place`, or why there is none. */
export async function findWorkflow(
  client: Client,
  place: WorkflowPlace,
): Promise<LoadHandle | PipelineHandle | 'closed' | 'missing'> {
  try {
    // A reset changes the run id, and a later load may have taken over the workflow id.
    const latest = await describeLatest(client, place.workflowId);
    const { runId, status, raw } = latest;
    const sameLoad = [runId, raw.workflowExecutionInfo?.firstRunId].includes(place.runId);
    if (!sameLoad || hasClosed({ status })) return 'closed';
    return handleOf(client, latest) ?? 'missing';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return 'missing';
    throw temporalFailed('describe the load', error);
  }
}

/** The latest run under a workflow id, if it is a load's or a pipeline's. */
export async function findLatestRun(
  client: Client,
  workflowId: string,
): Promise<LoadHandle | PipelineHandle | undefined> {
  if (typeof workflowId !== 'string') return undefined;
  if (!workflowId || Buffer.byteLength(workflowId) > workflowIdBytes) return undefined;
  try {
    return handleOf(client, await describeLatest(client, workflowId));
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return undefined;
    throw temporalFailed('describe the load', error);
  }
}

export function handleOf(
  client: Client,
  { type, workflowId, runId }: WorkflowExecutionDescription,
): LoadHandle | PipelineHandle | undefined {
  if (type === pipelineWorkflowType) return new PipelineHandle(client, workflowId, runId);
  return type === workflowType ? new LoadHandle(client, workflowId, runId) : undefined;
}

export function describeLatest(
  client: Client,
  workflowId: string,
): Promise<WorkflowExecutionDescription> {
  return patiently(client, () => lenient(client).workflow.getHandle(workflowId).describe());
}

/** The identities of the workers that have polled a queue lately. */
export async function recentPollers(client: Client, taskQueue: string): Promise<string[]> {
  try {
    const { pollers } = await patiently(client, () =>
      client.workflowService.describeTaskQueue({
        namespace: client.options.namespace,
        taskQueue: { name: taskQueue },
        taskQueueType: workflowQueue,
      }),
    );
    return pollers
      .filter(({ lastAccessTime }) => Date.now() - tsToMs(lastAccessTime) < pollerSilenceMs)
      .map(({ identity }) => identity ?? '');
  } catch (error) {
    throw temporalFailed('describe the task queue', error);
  }
}
