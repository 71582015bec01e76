import { randomUUID } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { GapfreeError, messageOf } from '../../core/errors.js';
import { type Fields, isFields } from '../../core/fields.js';
import { failureEvent } from '../../core/hook-events.js';
import { type HookPlan, hooksOfLoad, hooksOfUnstartedPipeline } from '../../core/hook-plan.js';
import type { HookEvent, Hooks } from '../../core/hooks.js';
import { isPipeline } from '../../core/pipeline-spec.js';
import { callHook, type HookAttempt, type HookFailure } from '../../steps/hooks/call-hook.js';
import { HookRegistry } from '../../steps/hooks/registry.js';
import { readSettings } from '../../workers/settings.js';
import { Warehouses } from '../../workers/warehouses.js';
import type { Output } from '../output/output.js';
import { readSpecFile } from './spec-file.js';

interface Unstarted {
  /** The spec, list or pipeline, if it was valid. */
  job: unknown;
  flags: Fields & { spec?: string };
  hooks: Hooks | undefined;
}

/**
 * A wrong spec or a server that is down stops `gapfree load` before it has a workflow. It then calls
 * `onFailure` itself, or a run from cron would fail unheard. Never throws.
 */
export async function callOnFailure(
  error: unknown,
  unstarted: Unstarted,
  output: Output,
): Promise<void> {
  const warn = (failure: unknown): void => output.warn(messageOf(failure));
  const reason =
    error instanceof GapfreeError ? error : new GapfreeError('INTERNAL', messageOf(error));
  try {
    const { onFailure, subject } = await planOf(unstarted);
    if (onFailure.length === 0) return;
    const { webhooks, connections, retryDeadlineMs } = readSettings();
    const warehouses = new Warehouses(connections, 1);
    const given = {
      hooks: new HookRegistry(unstarted.hooks, webhooks),
      warehouse: () => warehouses.get(subject.connection),
      signal: new AbortController().signal,
    };
    for (const hook of onFailure) {
      const event = failureEvent(subject, hook, reason.toJSON());
      await keepCalling(event, given, Date.now() + retryDeadlineMs, output).catch(warn);
    }
    await warehouses.close();
  } catch (failure) {
    warn(failure);
  }
}

async function planOf({ job, flags }: Unstarted): Promise<HookPlan> {
  const { table, connection, onFailure, dryRun } = flags;
  const written = job ?? (await readAgain(flags.spec));
  const spec = {
    ...(Array.isArray(written) ? { loads: written } : isFields(written) && written),
    ...Object.fromEntries(
      Object.entries({ table, connection, onFailure, dryRun }).filter(([, value]) => value),
    ),
  };
  const id = randomUUID();
  return isPipeline(spec) ? hooksOfUnstartedPipeline(spec, id) : hooksOfLoad(spec, { loadId: id });
}

/** A pipe cannot be read twice, and a file that is not YAML names no hook. */
async function readAgain(path: string | undefined): Promise<unknown> {
  try {
    return path && (await stat(path)).isFile() && (await readSpecFile(path)).content;
  } catch {
    return undefined;
  }
}

async function keepCalling(
  event: HookEvent,
  given: Omit<HookAttempt, 'attempt'>,
  deadline: number,
  output: Output,
): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await callHook(event, { ...given, attempt });
    } catch (error) {
      const { problem, parts } = error as HookFailure;
      if (!parts.retryAfterMs || Date.now() + parts.retryAfterMs > deadline) throw error;
      if (attempt === 1) output.note(`Trying again: ${problem}`);
      await sleep(parts.retryAfterMs);
    }
  }
}
