import { setTimeout as sleep } from 'node:timers/promises';
import { assertKeysFit, layOutKeys, sum } from '../core/keys.js';
import { limits } from '../core/limits.js';
import type { Behind, Finished, PlanRef } from '../core/steps.js';
import { formatTableName } from '../core/table-name.js';
import { assertCurrent, lockLoad } from '../warehouse/ledger/load-row.js';
import { type Receipt, readReceipts } from '../warehouse/ledger/receipts.js';
import { stagedRows } from '../warehouse/staging/staged-rows.js';
import { takesRowsInParts } from '../warehouse/target/check-keys.js';
import { moveRows } from '../warehouse/target/move-rows.js';
import type { StepContext } from './context.js';
import { allocatedLoad } from './current-load.js';
import { appendRows } from './publishing/append-rows.js';
import { type Publishing, visibleColumns } from './publishing/publishing.js';
import { writeTable } from './publishing/write-table.js';

/** Thrown to roll back, and so to give up the table's lock. */
class GivingWay extends Error {}

const pollMs = 20;

/**
 * A publish that moves each partition as soon as it is staged, still in one transaction. It is tried
 * once. Whatever stops it, an ordinary publish follows, and settles what has become of the load.
 */
export async function publishEarly(context: StepContext, ref: PlanRef): Promise<Finished | Behind> {
  const { db, signal, probe } = context;
  try {
    const result = await db.transaction(
      async (tx) => {
        const publishing = { context, tx, ref, ...(await allocatedLoad(tx, ref)), receipts: [] };
        const result = await writeTable(publishing, (_, tableOid) =>
          appendRows(publishing, tableOid, (firstKey) => moveAsStaged(publishing, firstKey)),
        );
        await probe('publish.beforeCommit', ref);
        return result;
      },
      { signal },
    );
    context.measure('rowsPublished', result.rows.inserted);
    await probe('publish.committed', ref);
    return { kind: 'finished', result };
  } catch (error) {
    if (!(error instanceof GivingWay)) throw error;
    await probe('publish.gaveWay', ref);
    return { kind: 'behind' };
  }
}

/** Adds to `publishing.receipts` until it is complete. Returns the rows inserted. */
async function moveAsStaged(publishing: Publishing, firstKey: bigint): Promise<number> {
  const { tx, ref, plan, allocation, receipts } = publishing;
  const { mapping } = allocation;
  if (!(await takesRowsInParts(tx, plan.table))) throw new GivingWay();
  let moved = 0;
  // Waiting may take as long as the moving does, so a slow source at most doubles the lock's time.
  let creditMs = limits.stagingWaitMs;
  while (receipts.length < plan.partitions.length) {
    const asked = performance.now();
    const next = await nextReceipts(publishing, Math.min(creditMs, limits.stagingWaitMs));
    const arrived = performance.now();
    const counts = next.map(({ rows }) => rows);
    const { starts, keys } = layOutKeys(counts, firstKey + BigInt(moved), false);
    moved += sum(counts);
    if (keys) assertKeysFit(plan.key, formatTableName(plan.table), keys.last, moved);
    const rows = stagedRows(mapping.columns.length, next, starts);
    const inserted = await moveRows(tx, plan.table, plan.key.name, visibleColumns(mapping), rows);
    // This is the recount: staging that a crash has emptied is shorter than its receipt.
    if (inserted !== sum(counts)) throw new GivingWay();
    receipts.push(...next);
    creditMs += performance.now() - arrived - (arrived - asked);
  }
  // Only now, because each stage takes this row's lock to commit its receipt.
  assertCurrent(await lockLoad(tx, ref.loadId), ref);
  return moved;
}

/** The receipts that follow on without a gap. Other writers wait meanwhile, so not for long. */
async function nextReceipts(
  { tx, ref, receipts }: Publishing,
  patienceMs: number,
): Promise<Receipt[]> {
  for (const deadline = performance.now() + patienceMs; ; await sleep(pollMs)) {
    const run = (await readReceipts(tx, ref)).filter(({ partition }, at) => partition === at);
    if (run.length > receipts.length) return run.slice(receipts.length);
    if (performance.now() > deadline) throw new GivingWay();
  }
}
