import { setTimeout as sleep } from 'node:timers/promises';
import { assertKeysFit, firstKeyAfter, layOutKeys, sum } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import type { PlanRef } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import { assertCurrent, lockLoad } from '../../warehouse/ledger/load-row.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import { readReceipts } from '../../warehouse/ledger/receipts.js';
import type { Session } from '../../warehouse/session.js';
import { stagedRows } from '../../warehouse/staging/staged-rows.js';
import { takesRowsInParts } from '../../warehouse/target/check-keys.js';
import { moveRows } from '../../warehouse/target/move-rows.js';
import { highestKey } from '../../warehouse/target/read-keys.js';
import type { PublishJob } from '../load/current-load.js';
import { visibleColumns } from '../load/current-load.js';
import type { Delivery, Move } from './move.js';
import { insert } from './move.js';

/** Thrown to roll back, and so to give up the table's lock. */
export class GaveWay extends Error {}

const pollMs = 20;

/** Inserts each run of partitions as it arrives. */
export function asStaged(job: PublishJob, arrivals: AsyncIterable<Receipt[]>): Move {
  const { tx, ref, plan, allocation } = job;
  const { table, key } = plan;
  const { mapping } = allocation;

  async function deliver(): Promise<Delivery> {
    if (!(await takesRowsInParts(tx, table))) throw new GaveWay();
    const highestBefore = await highestKey(tx, table, key.name);
    const firstKey = firstKeyAfter(highestBefore, BigInt(plan.spec.key.start));
    const receipts: Receipt[] = [];
    let rows = 0;
    for await (const run of arrivals) {
      const counts = run.map((receipt) => receipt.rows);
      const { starts, keys } = layOutKeys(counts, firstKey + BigInt(rows), false);
      rows += sum(counts);
      if (keys) assertKeysFit(key, formatTableName(table), keys.last, rows);
      const staged = stagedRows(mapping.columns.length, run, starts);
      const inserted = await moveRows(tx, table, key.name, visibleColumns(mapping), staged);
      // This is the recount: staging that a crash has emptied is shorter than its receipt.
      if (inserted !== sum(counts)) throw new GaveWay();
      receipts.push(...run);
    }
    // The fence comes only now, because each stage takes this row's lock to commit its receipt.
    assertCurrent(await lockLoad(tx, ref.loadId), ref);
    return { receipts, inPlace: { highestBefore, rows } };
  }
  return { ...insert(job, []), deliver };
}

/** A plan's receipts in order, as they are committed. Other writers wait meanwhile, so not for long. */
export async function* arrivingReceipts({ tx, ref, plan }: PublishJob): AsyncIterable<Receipt[]> {
  // Waiting may take as long as the moving does, so a slow source at most doubles the lock's time.
  let creditMs: number = limits.stagingWaitMs;
  for (let taken = 0; taken < plan.partitions.length; ) {
    const asked = performance.now();
    const run = await receiptsFrom(tx, ref, taken, Math.min(creditMs, limits.stagingWaitMs));
    const arrived = performance.now();
    yield run;
    taken += run.length;
    creditMs += performance.now() - arrived - (arrived - asked);
  }
}

/** The receipts that follow on from partition `first` without a gap. */
async function receiptsFrom(
  tx: Session,
  ref: PlanRef,
  first: number,
  patienceMs: number,
): Promise<Receipt[]> {
  for (const deadline = performance.now() + patienceMs; ; await sleep(pollMs)) {
    const run = (await readReceipts(tx, ref)).filter(({ partition }, at) => partition === at);
    if (run.length > first) return run.slice(first);
    if (performance.now() > deadline) throw new GaveWay();
  }
}
