import {
  ChildWorkflowCancellationType,
  ChildWorkflowFailure,
  type ChildWorkflowOptions,
  executeChild,
  ParentClosePolicy,
} from '@temporalio/workflow';
import type { GapfreeError } from '../core/errors.js';
import { loadSummary, pipelineSummary } from '../core/markdown.js';
import { defaultTaskQueue, pipelineWorkflowType, workflowType } from '../core/names.js';
import type { PipelineResult } from '../core/pipeline.js';
import type { PipelineSpec } from '../core/pipeline-spec.js';
import type { LoadResult } from '../core/result.js';
import type { Spec } from '../core/spec.js';
import { errorOfChild } from './failures.js';

export type { GapfreeError, LoadResult, PipelineResult, PipelineSpec, Spec };

/** For other people's workflows. The load runs on gapfree's workers, not on the parent's. */
export function executeLoad(spec: Spec, options: ChildWorkflowOptions = {}): Promise<LoadResult> {
  return execute(workflowType, spec, { staticSummary: loadSummary(spec), ...options });
}

/** The same for a pipeline, or a bare list of specs. */
export function executePipeline(
  pipeline: PipelineSpec,
  options: ChildWorkflowOptions = {},
): Promise<PipelineResult> {
  const staticSummary = pipelineSummary(pipeline);
  return execute(pipelineWorkflowType, pipeline, { staticSummary, ...options });
}

/** Why a child load or pipeline failed. Rethrow the original: any other error only fails the workflow task. */
export function loadErrorOf(error: unknown): GapfreeError | undefined {
  const ours =
    error instanceof ChildWorkflowFailure &&
    [workflowType, pipelineWorkflowType].includes(error.workflowType);
  return ours ? errorOfChild(error) : undefined;
}

function execute<Result>(
  type: string,
  input: unknown,
  options: ChildWorkflowOptions,
): Promise<Result> {
  return executeChild(type, {
    // Temporal's default terminates the child, which then cannot tell the ledger or drop staging.
    parentClosePolicy: ParentClosePolicy.REQUEST_CANCEL,
    cancellationType: ChildWorkflowCancellationType.WAIT_CANCELLATION_COMPLETED,
    ...options,
    taskQueue: options.taskQueue ?? defaultTaskQueue,
    args: [input],
  });
}
