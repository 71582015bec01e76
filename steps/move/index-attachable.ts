import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { PlanRef } from '../../core/steps.js';
import { readLoad } from '../../warehouse/ledger/load-row.js';
import { readReceipts } from '../../warehouse/ledger/receipts.js';
import { indexPeriod, readPeriods } from '../../warehouse/target/attachable-table.js';
import type { StepContext } from '../load/context.js';
import { type Allocation, stagedApart } from '../load/current-load.js';

/** A worker's pool has two connections for each step. PostgreSQL adds its own helpers to each. */
const lanes = 2;

/**
 * Builds the indexes of the partitions to attach, side by side, before publish takes any lock. This
 * only saves time: attaching builds those that are lacking, and meets the same obstacles.
 */
export async function indexAttachable(context: StepContext, ref: PlanRef): Promise<void> {
  const { db, signal, probe } = context;
  const load = await readLoad<Allocation>(db, ref.loadId);
  const attachable = load?.allocation?.attachable;
  if (!attachable || load.state !== 'open' || load.generation !== ref.generation) return;
  if (stagedApart(attachable, await readReceipts(db, ref)).length > 0) return;

  const waiting = await readPeriods(db, attachable.table);
  const { indexes } = attachable.blueprint;
  const options = { signal, lockWaitMs: limits.adoptWaitMs };
  async function lane(): Promise<void> {
    for (let period = waiting.pop(); period; period = waiting.pop()) {
      await db.transaction((tx) => indexPeriod(tx, period, indexes), options).catch(giveUp);
    }
  }
  function giveUp(error: unknown): void {
    waiting.length = 0;
    if (!(error instanceof GapfreeError) || error.code === 'DATABASE_UNAVAILABLE') throw error;
  }
  await Promise.all(Array.from({ length: lanes }, lane));
  await probe('publish.indexed', ref);
}
