import {
  type Client,
  isGrpcServiceError,
  WorkflowExecutionAlreadyStartedError,
} from '@temporalio/client';
import { loadSummary } from '../core/markdown.js';
import { workflowType } from '../core/names.js';
import type { Spec } from '../core/spec.js';
import { patiently, temporalFailed } from './connect.js';
import { describeLatest } from './find-workflow.js';
import { LoadHandle } from './load-handle.js';

const unansweredCodes = { cancelled: 1, deadlineExceeded: 4, unavailable: 14 };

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
    const run = await patiently(client, () =>
      client.workflow.start(workflowType, {
        workflowId,
        taskQueue,
        args: [spec],
        staticSummary: loadSummary(spec),
      }),
    );
    const handle = new LoadHandle(client, workflowId, run.firstExecutionRunId);
    return { handle, joined: false, cancelRequested: false };
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError) return join(client, workflowId);
    const failure = temporalFailed('start the load', error);
    if (!wentUnanswered(error)) throw failure;
    throw failure.with({ outcome: `It may have started all the same, as ${workflowId}.` });
  }
}

function wentUnanswered(error: unknown): boolean {
  const cause = error instanceof Error ? error.cause : undefined;
  return isGrpcServiceError(cause) && Object.values(unansweredCodes).includes(cause.code);
}

async function join(client: Client, workflowId: string): Promise<StartedLoad> {
  try {
    const { runId, raw } = await describeLatest(client, workflowId);
    // Otherwise the next task would first wait for the last worker, which is probably dead.
    const request = { namespace: client.options.namespace, execution: { workflowId } };
    await patiently(client, () => client.workflowService.resetStickyTaskQueue(request)).catch(
      () => undefined,
    );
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
