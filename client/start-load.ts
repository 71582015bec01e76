import { type Client, WorkflowExecutionAlreadyStartedError } from '@temporalio/client';
import { loadSummary } from '../core/markdown.js';
import { workflowType } from '../core/names.js';
import type { Spec } from '../core/spec.js';
import { temporalFailed } from './connect.js';
import { LoadHandle } from './load-handle.js';

export interface StartOptions {
  workflowId: string;
  taskQueue: string;
}

export interface StartedLoad {
  handle: LoadHandle;
  /** A workflow with this id was open already, and the handle is its. */
  joined: boolean;
  /** The workflow that was joined had been asked to cancel. */
  cancelRequested: boolean;
}

export async function startOrJoinLoad(
  client: Client,
  spec: Spec,
  { workflowId, taskQueue }: StartOptions,
): Promise<StartedLoad> {
  try {
    const run = await client.workflow.start(workflowType, {
      workflowId,
      taskQueue,
      args: [spec],
      staticSummary: loadSummary(spec),
    });
    const handle = new LoadHandle(client, workflowId, run.firstExecutionRunId);
    return { handle, joined: false, cancelRequested: false };
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError) return join(client, workflowId);
    throw temporalFailed('start the load', error);
  }
}

async function join(client: Client, workflowId: string): Promise<StartedLoad> {
  try {
    const { runId, raw } = await client.workflow.getHandle(workflowId).describe();
    // Otherwise the next task would first wait for the last worker, which is probably dead.
    await client.workflowService
      .resetStickyTaskQueue({ namespace: client.options.namespace, execution: { workflowId } })
      .catch(() => undefined);
    const firstRunId = raw.workflowExecutionInfo?.firstRunId || runId;
    return {
      handle: new LoadHandle(client, workflowId, runId, firstRunId === runId ? [] : [firstRunId]),
      joined: true,
      cancelRequested: raw.workflowExtendedInfo?.cancelRequested === true,
    };
  } catch (error) {
    throw temporalFailed('join the open load', error);
  }
}
