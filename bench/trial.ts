import type pg from 'pg';
import { withBlockedTime } from './blocked-time.js';
import type { Entrant } from './scenario.js';
import { type Measurement, timedRun } from './timed-run.js';

export interface Arena {
  db: pg.Client;
  /** Points a command at the benchmark's own servers. */
  env: NodeJS.ProcessEnv;
}

export interface Trial extends Measurement {
  checksum: string;
}

/** One timed and checked run, which leaves no table behind. */
export async function runTrial(entrant: Entrant, { db, env }: Arena): Promise<Trial> {
  try {
    for (const step of entrant.setUp ?? []) {
      await (typeof step === 'string' ? db.query(step) : timedRun(step, env));
    }
    // No entrant pays for flushing the pages of the one before it.
    await db.query('CHECKPOINT');
    const measurement = await (entrant.watchLocks
      ? withBlockedTime(db, () => measure(entrant, env))
      : measure(entrant, env));
    const checksum = await entrant.check(db, measurement.stdout);
    return { ...measurement, checksum };
  } catch (cause) {
    throw new Error(`${entrant.name} failed.`, { cause });
  } finally {
    await db.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
  }
}

async function measure(entrant: Entrant, env: NodeJS.ProcessEnv): Promise<Measurement> {
  const [first, second] = await Promise.all([
    timedRun(entrant.command, env),
    entrant.alongside && timedRun(entrant.alongside, env),
  ]);
  if (entrant.timesItself) return { ...first, ...JSON.parse(first.stdout) };
  return { ...first, seconds: Math.max(first.seconds, second?.seconds ?? 0) };
}
