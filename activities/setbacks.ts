import type { GapfreeError } from '../core/errors.js';

/** A step's failures so far, carried from one attempt to the next in its heartbeats. */
export interface Setbacks {
  /** Attempts that lived to report a failure. The rest died with their worker. */
  reported: number;
  /** When the present trouble began. */
  since?: number;
  /** How often the deadline has begun anew. */
  fresh?: number;
}

/** An attempt that worked for this long shows that the trouble before it had passed. */
const healthyMs = 60_000;
/** Or a step that always fails near its end would never meet its deadline. */
const mostFreshStarts = 5;

export function afterFailure(
  before: Setbacks,
  attemptBegan: number,
  now: number,
): Required<Setbacks> {
  const { reported, since = now, fresh = 0 } = before;
  const recovered = reported > 0 && now - attemptBegan > healthyMs && fresh < mostFreshStarts;
  return recovered
    ? { reported: reported + 1, since: now, fresh: fresh + 1 }
    : { reported: reported + 1, since, fresh };
}

/** Waiting for a table's lock holds up its other writers, so a long wait is spaced out. */
export function retryDelayMs(error: GapfreeError, troubleMs: number): number | undefined {
  return error.code === 'TABLE_BUSY'
    ? Math.min(250 + Math.round(troubleMs / 4), 30_000)
    : error.parts.retryAfterMs;
}
