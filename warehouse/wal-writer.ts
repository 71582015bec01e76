import { limits } from '../core/limits.js';
import { hasSpareConnection } from './blockers.js';
import type { Session } from './session.js';

/** About as long as an INSERT takes to fill half of PostgreSQL's default WAL buffers. */
const wakeEveryMs = 20;
/** A quicker statement has too little to gain. */
const quietMs = 100;

/**
 * Keeps PostgreSQL's WAL writer awake while `work` writes many rows. Left alone it sleeps 200 ms at a
 * time, so a fast statement writes its WAL itself, and stops for an fsync at the end of each segment.
 * What wakes it is the commit of an empty transaction that has an id, here on a spare connection.
 */
export async function withWalWriterAwake<T>({ pool }: Session, work: () => Promise<T>): Promise<T> {
  const wake = { text: 'select pg_current_xact_id()', query_timeout: limits.connectMs };
  let working = true;
  let timer = setTimeout(wakeUp, quietMs);
  async function wakeUp(): Promise<void> {
    try {
      if (hasSpareConnection(pool)) await pool.query(wake);
      if (working) timer = setTimeout(wakeUp, wakeEveryMs);
    } catch {
      // The work goes on without this help, and reports any fault that concerns it.
    }
  }
  try {
    return await work();
  } finally {
    working = false;
    clearTimeout(timer);
  }
}
