import { once } from 'node:events';
import { GapfreeError, messageOf } from '../../core/errors.js';
import type { HookEvent } from '../../core/hooks.js';
import { limits } from '../../core/limits.js';
import { excerpt, quoted } from '../../core/text.js';
import type { Database } from '../../warehouse/database.js';
import { HookConnection } from '../../warehouse/hook-connection.js';
import type { HookRegistry } from './registry.js';

export interface HookAttempt {
  hooks: HookRegistry;
  /** Asked for only if the hook runs SQL: `onFailure` must work while the warehouse is down. */
  warehouse(): Promise<Database>;
  signal: AbortSignal;
  /** Counted from 1. */
  attempt: number;
}

/** Has `retryAfterMs` if the hook should be tried again. */
export class HookFailure extends GapfreeError {
  override get transient(): boolean {
    return this.parts.retryAfterMs !== undefined;
  }
}

/** One attempt of one hook. Throws only `HookFailure`. */
export async function callHook(event: HookEvent, given: HookAttempt): Promise<void> {
  const { hooks, warehouse, attempt } = given;
  const overdue = new AbortController();
  const timer = setTimeout(() => overdue.abort(tookTooLong()), limits.hookMs);
  const signal = AbortSignal.any([given.signal, overdue.signal]);
  const connection = new HookConnection(warehouse);
  try {
    signal.throwIfAborted();
    // A hook that ignores its signal must not hold up the load, or a worker that is stopping.
    const aborted = once(signal, 'abort').then(() => signal.throwIfAborted());
    const hook = hooks.find(event.hook);
    const run = async () => hook(event, { query: connection.query, signal, attempt });
    await Promise.race([aborted, run()]);
  } catch (error) {
    const reason = excerpt(hooks.withoutSecrets(messageOf(error)), 1000);
    throw new HookFailure('HOOK_FAILED', `The hook ${quoted(event.hook)} failed: ${reason}`, {
      retryAfterMs: pauseAfter(error, attempt),
    });
  } finally {
    clearTimeout(timer);
    await connection.close();
  }
}

function pauseAfter(error: unknown, attempt: number): number | undefined {
  const { nonRetryable, retryAfterMs } = Object(error);
  const isFinal = error instanceof GapfreeError ? !error.transient : nonRetryable === true;
  if (isFinal || attempt >= limits.hookAttempts) return undefined;
  const asked = Math.min(Math.ceil(Number(retryAfterMs)) || 0, limits.hookPauseMs);
  return Math.max(1000 * 2 ** (attempt - 1), asked);
}

function tookTooLong(): Error {
  const error = new Error(`It had not ended after ${limits.hookMs / 3_600_000} hours.`);
  return Object.assign(error, { nonRetryable: true });
}
