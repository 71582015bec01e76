import { GapfreeError, messageOf } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Database } from '../../warehouse/database.js';
import { abandonWithin } from '../../warehouse/ledger/abandon-load.js';
import { type OpenLoad, otherOpenLoads, pruneLedger } from '../../warehouse/ledger/leftovers.js';
import { dropStaging, endedLoadsWithStaging } from '../../warehouse/staging/drop-staging.js';
import type { StepContext } from '../load/context.js';

const briefly = { lockWaitMs: 100 };

/** When this process may next sweep each database. */
const nextSweepAt = new WeakMap<Database, number>();

/** Tidies up after loads that never reached their own clean-up. Never fails the load that runs it. */
export async function sweep(context: StepContext, ownLoadId: string): Promise<void> {
  const { db, warn } = context;
  if (performance.now() < (nextSweepAt.get(db) ?? 0)) return;
  const leaveForNextTime = (error: unknown): void => warn(`The sweeper: ${messageOf(error)}`);
  try {
    const open = await otherOpenLoads(db, ownLoadId);
    if (open.length >= limits.busyLoads)
      nextSweepAt.set(db, performance.now() + limits.sweepRestMs);
    const reasons = await Promise.all(open.map((load) => reasonToAbandon(context, load)));
    for (const [at, reason] of reasons.entries()) {
      if (reason) await abandonDead(context, open[at].loadId, reason).catch(leaveForNextTime);
    }
    // Staging goes only once its load's end has committed.
    for (const loadId of await endedLoadsWithStaging(db)) {
      await dropStaging(db, loadId, briefly).catch(leaveForNextTime);
    }
    await pruneLedger(db);
  } catch (error) {
    leaveForNextTime(error);
  }
}

async function reasonToAbandon(context: StepContext, load: OpenLoad): Promise<string | undefined> {
  if (load.stalled) return `It made no progress for ${limits.stalledDays} days.`;
  return (await context.isClosed(load)) ? 'Its workflow closed without ending it.' : undefined;
}

async function abandonDead({ db }: StepContext, loadId: string, reason: string): Promise<void> {
  const outcome = 'Nothing was published, and no key was used.';
  const report = new GapfreeError('ABANDONED', reason, { loadId, outcome }).toJSON();
  // Its last publish may still hold the row. That is no reason to hold up this load.
  await db.transaction((tx) => abandonWithin(tx, loadId, report), briefly);
}
