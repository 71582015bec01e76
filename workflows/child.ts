import {
  ChildWorkflowCancellationType,
  ChildWorkflowFailure,
  type ChildWorkflowOptions,
  executeChild,
  ParentClosePolicy,
  TerminatedFailure,
  TimeoutFailure,
} from '@temporalio/workflow';
import { GapfreeError } from '../core/errors.js';
import { loadSummary } from '../core/markdown.js';
import { defaultTaskQueue, workflowType } from '../core/names.js';
import type { LoadResult } from '../core/result.js';
import type { Spec } from '../core/spec.js';
import { explain } from './failures.js';

export type { GapfreeError, LoadResult, Spec };

/** For other people's workflows. The load runs on gapfree's workers, not on the parent's. */
export function executeLoad(spec: Spec, options: ChildWorkflowOptions = {}): Promise<LoadResult> {
  return executeChild(workflowType, {
    staticSummary: loadSummary(spec),
    // Temporal's default terminates the child, which then cannot tell the ledger or drop staging.
    parentClosePolicy: ParentClosePolicy.REQUEST_CANCEL,
    cancellationType: ChildWorkflowCancellationType.WAIT_CANCELLATION_COMPLETED,
    ...options,
    taskQueue: options.taskQueue ?? defaultTaskQueue,
    args: [spec],
  });
}

/** Why a child load failed. Rethrow the original: any other error only fails the workflow task. */
export function loadErrorOf(error: unknown): GapfreeError | undefined {
  const ofLoad = error instanceof ChildWorkflowFailure && error.workflowType === workflowType;
  if (!ofLoad) return undefined;
  const { cause } = error;
  if (!(cause instanceof TerminatedFailure || cause instanceof TimeoutFailure))
    return explain(cause);
  return new GapfreeError('OUTCOME_UNKNOWN', "The load's workflow was terminated, or timed out.", {
    remedy: '`gapfree status` says whether it was published.',
  });
}
