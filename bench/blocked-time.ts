import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Measurement } from './timed-run.js';

const sampleMs = 50;

/** The modes that conflict with an INSERT's. It queues behind one that is only asked for, too. */
const blockingLocks = {
  name: 'blocking-locks',
  text: `SELECT FROM pg_locks WHERE locktype = 'relation' AND relation = to_regclass('public.orders')
         AND mode IN ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')`,
};

/** Samples the locks on `orders` during a run, without taking one. */
export async function withBlockedTime(
  db: pg.Client,
  run: () => Promise<Measurement>,
): Promise<Measurement> {
  let running = true;
  const sample = async (): Promise<number> => {
    let blockedMs = 0;
    while (running) {
      const before = performance.now();
      await sleep(sampleMs);
      if ((await db.query(blockingLocks)).rowCount) blockedMs += performance.now() - before;
    }
    return blockedMs / 1000;
  };
  const measured = run().finally(() => {
    running = false;
  });
  const [measurement, blockedSeconds] = await Promise.all([measured, sample()]);
  return { ...measurement, blockedSeconds };
}
