import { CancellationScope, CancelledFailure, patched } from '@temporalio/workflow';
import { errorKinds, GapfreeError } from '../core/errors.js';
import type { LoadResult } from '../core/result.js';
import type { Abandoned, Finished, LoadRef, Searchable } from '../core/steps.js';
import { excerpt } from '../core/text.js';
import { asFailure, cancelled, explain, wasReset } from './failures.js';
import type { ProgressTracker } from './progress.js';
import { makeSearchable } from './searchable.js';
import { optionalStep, singleAttempt, step } from './steps.js';

/** Abandon races publish for the load's row in the ledger. Reports whichever won. */
export async function giveUp(
  load: LoadRef,
  spec: unknown,
  error: unknown,
  progress: ProgressTracker,
): Promise<LoadResult> {
  // A cancelled activity may fail with any error, so ask the scope instead.
  const wasCancelled = CancellationScope.current().consideredCancelled;
  const cause = wasCancelled ? cancelled(progress.dismissal) : explain(error);
  if (errorKinds[cause.code] === 'usage' && !progress.table) {
    const verdict = patched('record-refusals') && (await recordRefusal(load, spec, cause));
    if (verdict) makeSearchable(verdict);
    throw asFailure(cause);
  }

  const table = progress.table ?? tableOf(spec);
  const reason = cause.with({
    loadId: load.loadId,
    outcome: `Nothing was published to ${table ?? 'the table'}, and no key was used.`,
  });
  // Before any publish the outcome is certain, and the ledger need only hear of it in time.
  const { abandon } = (progress.mayHavePublished ? step : optionalStep)('Abandon the load');
  try {
    const verdict = await CancellationScope.nonCancellable(() =>
      abandon(load, reason.toJSON(), table, isDryRun(spec)),
    );
    if (!progress.table) makeSearchable(verdict);
    if (verdict.kind === 'finished') return verdict.result;
  } catch (silence) {
    if (progress.mayHavePublished || wasReset())
      throw asFailure(outcomeUnknown(load, explain(silence)));
  }
  throw wasCancelled ? new CancelledFailure(reason.problem, [reason.toJSON()]) : asFailure(reason);
}

/** Tried once, so that a wrong spec fails soon even if its database is down. */
export async function recordRefusal(
  load: LoadRef,
  spec: unknown,
  cause: GapfreeError,
): Promise<((Finished | Abandoned) & Searchable) | undefined> {
  // A URL in place of a name holds a password, which must not be repeated in the history.
  if (!/^\w+$/.test(load.connection)) return undefined;
  const { abandon } = singleAttempt('Record the failure');
  return CancellationScope.nonCancellable(() =>
    abandon(load, cause.toJSON(), tableOf(spec), isDryRun(spec)),
  ).catch(() => undefined);
}

function isDryRun(spec: unknown): boolean {
  return (spec as { dryRun?: unknown } | null | undefined)?.dryRun === true;
}

function tableOf(spec: unknown): string | undefined {
  const table = (spec as { table?: unknown } | null | undefined)?.table;
  return typeof table === 'string' ? excerpt(table) : undefined;
}

function outcomeUnknown({ loadId }: LoadRef, cause: GapfreeError): GapfreeError {
  return new GapfreeError('OUTCOME_UNKNOWN', cause.problem, {
    loadId,
    outcome: 'The load was published whole or not at all, but the ledger could not be asked which.',
    remedy: `When the database is back, \`gapfree status ${loadId}\` says which.`,
  });
}
