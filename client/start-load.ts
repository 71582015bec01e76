import {
  type Client,
  isGrpcServiceError,
  WorkflowExecutionAlreadyStartedError,
} from '@temporalio/client';
import type { PipelineSpec } from '../core/pipeline-spec.js';
import type { Spec } from '../core/spec.js';
import { patiently, temporalFailed } from './connect.js';
import { describeLatest } from './find-workflow.js';
import { type Job, startOf } from './job.js';
import { LoadHandle } from './load-handle.js';
import { PipelineHandle } from './pipeline-handle.js';

const unansweredCodes = { cancelled: 1, deadlineExceeded: 4, unavailable: 14 };

export interface StartOptions {
  workflowId: string;
  taskQueue: string;
}

export interface Started<Handle> {
  handle: Handle;
  /** A workflow with this id was open already, and the handle is its. */
  joined: boolean;
  /** The workflow that was joined had been asked to cancel. */
  cancelRequested: boolean;
}

interface Kind<Handle> {
  noun: string;
  Handle: new (...args: ConstructorParameters<typeof LoadHandle>) => Handle;
}

export function startOrJoinLoad(
  client: Client,
  spec: Spec,
  place: StartOptions,
): Promise<Started<LoadHandle>> {
  return startOrJoin(client, spec, place, { noun: 'load', Handle: LoadHandle });
}

export function startOrJoinPipeline(
  client: Client,
  pipeline: PipelineSpec,
  place: StartOptions,
): Promise<Started<PipelineHandle>> {
  return startOrJoin(client, pipeline, place, { noun: 'pipeline', Handle: PipelineHandle });
}

async function startOrJoin<Handle>(
  client: Client,
  job: Job,
  { workflowId, taskQueue }: StartOptions,
  kind: Kind<Handle>,
): Promise<Started<Handle>> {
  const { workflowType, ...start } = startOf(job);
  try {
    const run = await patiently(client, () =>
      client.workflow.start(workflowType, { workflowId, taskQueue, ...start }),
    );
    const handle = new kind.Handle(client, workflowId, run.firstExecutionRunId);
    return { handle, joined: false, cancelRequested: false };
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError)
      return join(client, workflowId, kind);
    const failure = temporalFailed(`start the ${kind.noun}`, error);
    if (!wentUnanswered(error)) throw failure;
    throw failure.with({ outcome: `It may have started all the same, as ${workflowId}.` });
  }
}

function wentUnanswered(error: unknown): boolean {
  const cause = error instanceof Error ? error.cause : undefined;
  return isGrpcServiceError(cause) && Object.values(unansweredCodes).includes(cause.code);
}

async function join<Handle>(
  client: Client,
  workflowId: string,
  { noun, Handle }: Kind<Handle>,
): Promise<Started<Handle>> {
  try {
    const { runId, raw } = await describeLatest(client, workflowId);
    // Otherwise the next task would first wait for the last worker, which is probably dead.
    const request = { namespace: client.options.namespace, execution: { workflowId } };
    await patiently(client, () => client.workflowService.resetStickyTaskQueue(request)).catch(
      () => undefined,
    );
    const firstRunId = raw.workflowExecutionInfo?.firstRunId || runId;
    return {
      handle: new Handle(client, workflowId, runId, firstRunId === runId ? [] : [firstRunId]),
      joined: true,
      cancelRequested: raw.workflowExtendedInfo?.cancelRequested === true,
    };
  } catch (error) {
    throw temporalFailed(`join the open ${noun}`, error);
  }
}
