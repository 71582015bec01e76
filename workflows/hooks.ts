import { CancellationScope, patched, workflowInfo } from '@temporalio/workflow';
import { afterEvent, failureEvent } from '../core/hook-events.js';
import type { HookPlan } from '../core/hook-plan.js';
import type { AfterEvent, HookEvent, HookSubject } from '../core/hooks.js';
import type { LoadResult } from '../core/result.js';
import { type WarningDetail, warning } from '../core/warnings.js';
import { explain } from './failures.js';
import { hookStep } from './steps.js';

/**
 * Runs a load or a pipeline, and then the hooks for how it ended. They can add warnings to a result,
 * and change nothing else: neither by failing, nor by meeting a late cancellation.
 */
export async function withHooks<Result extends AfterEvent['result']>(
  run: () => Promise<Result>,
  planOf: (result?: Result) => HookPlan,
  onCall: () => void,
): Promise<Result> {
  let result: Result;
  try {
    result = await run();
  } catch (error) {
    const reason = explain(error);
    if (reason.code === 'CANCELLED') throw error;
    const { onFailure, subject } = planOf();
    // A history from before hooks may hold the field, in a spec that was refused for it.
    if (onFailure.length === 0 || !patched('hooks')) throw error;
    onCall();
    for (const hook of onFailure) await call(subject, failureEvent(subject, hook, reason.toJSON()));
    throw error;
  }
  const { after, subject } = planOf(result);
  for (const hook of after) {
    onCall();
    const problem = await call(subject, afterEvent(subject, hook, result));
    if (problem) result = withWarning(result, warning('HOOK_FAILED', problem));
  }
  return result;
}

/** Gives the reason if the hook was given up. */
function call(subject: HookSubject, event: HookEvent): Promise<string | undefined> {
  const { id, connection, pipeline } = subject;
  const ref = { connection, loadId: pipeline === undefined ? id : undefined };
  const { workflowId } = workflowInfo();
  return CancellationScope.nonCancellable(() =>
    hookStep(`Call the hook ${event.hook}`).callHook(ref, { ...event, workflowId }),
  ).then(
    () => undefined,
    (error) => explain(error).problem,
  );
}

function withWarning<Result extends object>(result: Result, detail: WarningDetail): Result {
  const { warnings = [], warningDetails = [] } = result as Partial<LoadResult>;
  return {
    ...result,
    warnings: [...warnings, detail.message],
    warningDetails: [...warningDetails, detail],
  };
}
