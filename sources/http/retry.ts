import { setTimeout as sleep } from 'node:timers/promises';
import { GapfreeError } from '../../core/errors.js';

const tries = 3;
const firstPauseMs = 100;
/** Longer trouble is left to the step's own retries, which hold no thread and show in its status. */
const patienceMs = 10_000;

/** Rides out a brief fault, so that it does not cost a whole partition. */
export async function withRetries<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
  const deadline = performance.now() + patienceMs;
  for (let tried = 1; ; tried++) {
    try {
      return await work();
    } catch (error) {
      signal.throwIfAborted();
      const passing = error instanceof GapfreeError && error.code === 'SOURCE_UNAVAILABLE';
      if (!passing || tried === tries) throw error;
      const pauseMs = error.parts.retryAfterMs ?? firstPauseMs * tried;
      if (performance.now() + pauseMs > deadline) throw error;
      await sleep(pauseMs, undefined, { signal });
    }
  }
}
