import { CancellationScope, patched, workflowInfo } from '@temporalio/workflow';
import { afterEvent, failureEvent } from '../core/hook-events.js';
import { type HookMoment, hookNames } from '../core/hook-names.js';
import type { AfterEvent, HookEvent, HookSubject } from '../core/hooks.js';
import type { LoadResult } from '../core/result.js';
import { type WarningDetail, warning } from '../core/warnings.js';
import { explain } from './failures.js';
import { hookStep } from './steps.js';

/**
 * Runs a load or a pipeline, and then the hooks that its spec names for how it ended. They can add
 * warnings to a result, and change nothing else: neither a hook's failure nor a late cancellation.
 */
export async function withHooks<Result extends AfterEvent['result']>(
  spec: unknown,
  about: HookSubject,
  run: () => Promise<Result>,
  onCall: () => void = () => {},
): Promise<Result> {
  const subject = { ...about, workflowId: workflowInfo().workflowId };
  let result: Result;
  try {
    result = await run();
  } catch (error) {
    const reason = explain(error);
    for (const hook of reason.code === 'CANCELLED' ? [] : hooksToCall(spec, 'onFailure')) {
      onCall();
      await call(subject, failureEvent(subject, hook, reason.toJSON()));
    }
    throw error;
  }
  // A repeat under an idempotency key gets the first load's result, and so its events' ids too.
  if ('loadId' in result) Object.assign(subject, { id: result.loadId, table: result.table });
  for (const hook of hooksToCall(spec, 'after')) {
    onCall();
    const problem = await call(subject, afterEvent(subject, hook, result));
    if (problem) result = withWarning(result, warning('HOOK_FAILED', problem));
  }
  return result;
}

function hooksToCall(spec: unknown, moment: HookMoment): string[] {
  const names = hookNames(spec, moment);
  const isDryRun = (spec as { dryRun?: unknown } | null)?.dryRun === true;
  // A history from before hooks may hold these fields, in a spec that was refused for them.
  return names.length > 0 && !isDryRun && patched('hooks') ? names : [];
}

/** Gives the reason if the hook was given up. */
function call(subject: HookSubject, event: HookEvent): Promise<string | undefined> {
  const { id, connection, pipeline } = subject;
  const ref = { connection, loadId: pipeline === undefined ? id : undefined };
  return CancellationScope.nonCancellable(() =>
    hookStep(`Call the hook ${event.hook}`).callHook(ref, event),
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
