import { CancellationScope, CancelledFailure, type TemporalFailure } from '@temporalio/workflow';
import { GapfreeError } from '../../core/errors.js';
import type { PipelineResult } from '../../core/pipeline.js';
import { noneWasRun } from '../../core/pipeline-order.js';
import { excerpt, listed } from '../../core/text.js';
import { asFailure, explain, wasReset } from '../failures.js';
import type { ChildLoad } from './child-load.js';
import type { Team } from './team.js';

/** The results up to the first load that has none. */
export function resultOf({ loads }: Team): PipelineResult {
  const end = loads.findIndex(({ result }) => !result);
  return { loads: loads.slice(0, end < 0 ? undefined : end).flatMap(({ result }) => result ?? []) };
}

export function failureOfCheck(error: unknown): TemporalFailure {
  const cause = wasCancelled() ? pipelineCancelled() : explain(error);
  return failure(cause.with({ outcome: noneWasRun }), { loads: [] });
}

/** Says which load failed, and which were published. `interruption` is what the pipeline itself met. */
export function failureOf(team: Team, interruption: unknown): TemporalFailure {
  const { loads, culprit } = team;
  const inDoubt = loads.find(({ error }) => error?.code === 'OUTCOME_UNKNOWN');
  let cause = inDoubt && blame(inDoubt, loads);
  if (wasCancelled()) cause ??= pipelineCancelled();
  cause ??= culprit ? blame(culprit, loads) : explain(interruption);
  return failure(cause.with({ outcome: outcomeOf(team, inDoubt) }), resultOf(team));
}

/** What the ledger says of the loads that are cancelled with their pipeline. */
export function whyDismissed({ culprit }: Team, interruption?: unknown): string {
  if (wasCancelled()) return 'The load was cancelled with its pipeline.';
  return culprit
    ? `The load was cancelled, because its pipeline's load into ${culprit.plan.table} failed.`
    : `The load was cancelled, because its pipeline failed: ${excerpt(explain(interruption).problem)}`;
}

function blame(culprit: ChildLoad, loads: ChildLoad[]): GapfreeError {
  const { code, problem, parts } = culprit.error as GapfreeError;
  const place = `Load ${loads.indexOf(culprit) + 1} of ${loads.length}, into ${culprit.plan.table}`;
  return new GapfreeError(code, `${place}: ${problem}`, { ...parts, loadId: culprit.load.loadId });
}

function outcomeOf({ loads, pipeline }: Team, inDoubt: ChildLoad | undefined): string {
  if (pipeline.dryRun) return 'This was a dry run, so nothing was published.';
  if (pipeline.atomic) {
    if (inDoubt)
      return 'All of the pipeline was published or none, but the ledger could not be asked which.';
    return wasReset()
      ? 'This run published nothing, but the run that was reset may have published all. `gapfree status` says which.'
      : 'Nothing was published to any table, and no key was used.';
  }
  const sentence = (label: string, some: ChildLoad[]): string[] => {
    const tables = some.map(({ plan }) => plan.table);
    return tables.length > 0 ? [`${label}: ${listed(tables, 20)}.`] : [];
  };
  const published = loads.filter(({ state }) => state === 'published');
  const unpublished = loads.filter((load) => !load.result && load !== inDoubt);
  return [
    ...sentence('Published', published),
    ...sentence('Published whole or not at all', inDoubt ? [inDoubt] : []),
    ...sentence(wasReset() ? 'Not published by this run' : 'Not published', unpublished),
  ].join(' ');
}

function failure(error: GapfreeError, before: PipelineResult): TemporalFailure {
  return error.code === 'CANCELLED' && wasCancelled()
    ? new CancelledFailure(error.problem, [error.toJSON(), before])
    : asFailure(error, before);
}

function wasCancelled(): boolean {
  return CancellationScope.current().consideredCancelled;
}

function pipelineCancelled(): GapfreeError {
  return new GapfreeError('CANCELLED', 'The pipeline was cancelled.');
}
