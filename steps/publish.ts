import type { LoadResult } from '../core/result.js';
import type { Finished, Lost, PlanRef } from '../core/steps.js';
import { recordNoOp } from '../warehouse/ledger/finish-load.js';
import { assertCurrent, lockLoad } from '../warehouse/ledger/load-row.js';
import { readReceipts, voidReceipts } from '../warehouse/ledger/receipts.js';
import { findLostPartitions, withoutReceipt } from '../warehouse/staging/lost-partitions.js';
import type { StepContext } from './context.js';
import { allocatedLoad } from './current-load.js';
import { writeDimension } from './dimension/write-dimension.js';
import { publishShared } from './publishing/adopt.js';
import { appendRows } from './publishing/append-rows.js';
import { assertFewRejects } from './publishing/check-rejects.js';
import { preview } from './publishing/preview.js';
import type { Publishing } from './publishing/publishing.js';
import { writeTable } from './publishing/write-table.js';
import { noOpResult, stagedResult } from './results.js';

/** One transaction: the rows and the load's record commit together, or neither does. */
export async function publish(context: StepContext, ref: PlanRef): Promise<Finished | Lost> {
  const { db, signal, probe } = context;
  let rowsPublished = 0;
  const outcome = await db.transaction<Finished | Lost>(
    async (tx) => {
      // This lock also settles an earlier attempt whose answer was lost.
      const load = await lockLoad(tx, ref.loadId);
      if (load?.result) return { kind: 'finished', result: load.result };
      assertCurrent(load, ref);

      const allocated = await allocatedLoad(tx, ref);
      const receipts = await readReceipts(tx, ref);
      const { plan, allocation } = allocated;
      const lost = allocation.shared
        ? withoutReceipt(plan.partitions.length, receipts)
        : await findLostPartitions(tx, plan.partitions.length, receipts);
      if (lost.length > 0) {
        await voidReceipts(tx, ref, lost);
        for (const partition of lost) await probe('publish.partitionLost', { ...ref, partition });
        return { kind: 'lost', partitions: lost };
      }

      const result = await publishStaged({ context, tx, ref, ...allocated, receipts });
      if (result.status === 'published') rowsPublished = result.rows.inserted;
      await probe('publish.beforeCommit', ref);
      return { kind: 'finished', result };
    },
    { signal },
  );
  context.measure('rowsPublished', rowsPublished);
  if (outcome.kind === 'finished') await probe('publish.committed', ref);
  return outcome;
}

async function publishStaged(publishing: Publishing): Promise<LoadResult> {
  const { tx, ref, plan, allocation, receipts } = publishing;
  const staged = stagedResult(ref.loadId, publishing, receipts);
  const nothingToCreate = allocation.mapping.columns.length === 0 && !plan.shape;
  if (nothingToCreate || plan.spec.dryRun) {
    const result = nothingToCreate
      ? noOpResult(ref.loadId, plan, ['Every file is empty, so no table was created.'])
      : await preview(publishing);
    await recordNoOp(tx, result);
    return result;
  }
  await assertFewRejects(tx, staged, allocation.rejectsAllowed);
  if (allocation.shared) return publishShared(publishing, allocation.shared);
  const { dimension } = plan.spec;
  return writeTable(publishing, (_, tableOid) =>
    dimension ? writeDimension(publishing, dimension, tableOid) : appendRows(publishing, tableOid),
  );
}
