import {
  ActivityFailure,
  ApplicationFailure,
  ChildWorkflowFailure,
  isCancellation,
  TerminatedFailure,
  TimeoutFailure,
  workflowInfo,
} from '@temporalio/workflow';
import { GapfreeError, isErrorReport, messageOf } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { stalePlanType } from '../core/steps.js';

export function isStale(error: unknown): boolean {
  const cause = causeOf(error);
  return cause instanceof ApplicationFailure && cause.type === stalePlanType;
}

/** What a step's failure means to the user. */
export function explain(error: unknown): GapfreeError {
  if (error instanceof GapfreeError) return error;
  if (isCancellation(error)) return cancelled();
  const cause = causeOf(error);
  const report = cause instanceof ApplicationFailure ? cause.details?.[0] : undefined;
  if (isErrorReport(report)) return GapfreeError.fromReport(report);
  return new GapfreeError('INTERNAL', `Unexpected error: ${messageOf(cause)}`);
}

/** Such a run may have inherited loads that its predecessor went on to publish. */
export function wasReset(): boolean {
  const { runId, firstExecutionRunId } = workflowInfo();
  return runId !== firstExecutionRunId;
}

/** Whether a child workflow was stopped from outside, and so never asked the ledger who won. */
export function wasCutOff(error: unknown): boolean {
  const cause = error instanceof ChildWorkflowFailure && error.cause;
  return cause instanceof TerminatedFailure || cause instanceof TimeoutFailure;
}

export function errorOfChild(error: unknown): GapfreeError {
  if (!wasCutOff(error))
    return explain(error instanceof ChildWorkflowFailure ? error.cause : error);
  return new GapfreeError('OUTCOME_UNKNOWN', "The load's workflow was terminated, or timed out.", {
    remedy: '`gapfree status` says whether it was published.',
  });
}

/** A plain error would fail only the workflow task, which Temporal repeats for ever. */
export function asFailure(error: GapfreeError, ...more: unknown[]): ApplicationFailure {
  const failure = ApplicationFailure.create({
    type: error.code,
    message: error.message,
    details: [error.toJSON(), ...more],
    nonRetryable: !error.transient,
  });
  failure.stack = '';
  return failure;
}

export function cancelled(why = 'The load was cancelled.'): GapfreeError {
  return new GapfreeError('CANCELLED', why);
}

export function planKeepsChanging(lastReason: unknown): GapfreeError {
  return new GapfreeError(
    'PLAN_UNSTABLE',
    `The load was planned ${limits.generations} times, and overtaken each time. ` +
      messageOf(causeOf(lastReason)),
    { remedy: 'Load again when the table and its files are changing less.' },
  );
}

export function stagingKeepsVanishing(): GapfreeError {
  return new GapfreeError(
    'PLAN_UNSTABLE',
    `Staged rows vanished ${limits.stageRounds} times before they could be published.`,
    { remedy: 'A crash or failover of PostgreSQL empties staging. Look in its log.' },
  );
}

export function historyIsFull(): GapfreeError {
  return new GapfreeError(
    'PLAN_UNSTABLE',
    "The load began again so often that its workflow's history has no room for another try.",
    {
      remedy:
        'Load again when the table and its files are changing less, or with a larger partitionBytes.',
    },
  );
}

export function pipelineHistoryIsFull(): GapfreeError {
  return new GapfreeError(
    'PLAN_UNSTABLE',
    "Loads began again so often that the pipeline's history has no room for another try.",
    { remedy: 'Run it again when its tables and their files are changing less, or split it.' },
  );
}

function causeOf(error: unknown): unknown {
  return error instanceof ActivityFailure ? error.cause : error;
}
