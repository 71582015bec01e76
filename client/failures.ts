import { ApplicationFailure, TerminatedFailure, TimeoutFailure } from '@temporalio/common';
import { GapfreeError, isErrorReport, messageOf } from '../core/errors.js';

export const nothingPublished = 'Nothing was published, and no key was used.';

export function loadCancelled(): GapfreeError {
  return new GapfreeError('CANCELLED', 'The load was cancelled.', { outcome: nothingPublished });
}

/** Translates the reason for which a workflow closed without a result. */
export function errorOfFailure(failure: unknown, noun: string): GapfreeError {
  const report = failure instanceof ApplicationFailure ? failure.details?.[0] : undefined;
  if (isErrorReport(report)) return GapfreeError.fromReport(report);
  if (failure instanceof TerminatedFailure || failure instanceof TimeoutFailure) {
    // The workflow ran no further, so it never asked the ledger who won.
    const end = failure instanceof TerminatedFailure ? 'was terminated' : 'timed out';
    return new GapfreeError('OUTCOME_UNKNOWN', `The ${noun}'s workflow ${end}.`, {
      remedy: '`gapfree status` says whether it was published.',
    });
  }
  return new GapfreeError('INTERNAL', messageOf(failure), {}, { cause: failure });
}
