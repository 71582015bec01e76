import { GapfreeError } from '../core/errors.js';
import { type PlanRef, StalePlan } from '../core/steps.js';
import { assertCurrent, lockLoad } from '../warehouse/ledger/load-row.js';
import { readPartitions } from '../warehouse/ledger/partitions.js';
import { readReceipts, recordReceipt } from '../warehouse/ledger/receipts.js';
import { copyToStaging, newStagingName } from '../warehouse/staging/staging-table.js';
import type { StepContext } from './context.js';
import { allocatedLoad } from './current-load.js';
import { type EncodeJob, encodePartition } from './scan/encode-partition.js';
import { explainCopyFailure } from './scan/explain-failure.js';
import { scanJob } from './scan/scan-job.js';
import type { Tally } from './scan/tally.js';

/** Thrown to roll an attempt back when another has the receipt. */
class AlreadyStaged extends Error {}

/** Numbers a partition's rows and copies them to staging. Rows and receipt commit together. */
export async function stage(
  context: StepContext,
  ref: PlanRef,
  partition: number,
): Promise<{ rows: number }> {
  const { db, access, probe } = context;
  const { plan, allocation } = await allocatedLoad(db, ref);
  const staged = { rows: allocation.counts[partition] };
  if ((await readReceipts(db, ref, partition)).length > 0) return staged;

  const [{ pieces, tally, firstOrdinal }] = await readPartitions<Tally>(db, ref, partition);
  if (!tally || firstOrdinal === null) throw new StalePlan('The ledger has lost a count.');
  const job: EncodeJob = {
    ...scanJob(plan.spec, pieces, access),
    counted: tally.pieces,
    mapping: allocation.mapping,
    load: { loadId: ref.loadId, loadedAt: allocation.loadedAt },
    firstKey: String(BigInt(allocation.firstKey) + BigInt(firstOrdinal)),
  };

  const here = { ...ref, partition };
  await probe('stage.started', here);
  try {
    await copyAndRecord(context, here, job, staged.rows);
    context.measure('rowsStaged', staged.rows);
    context.measure('bytesStaged', plan.partitions[partition].bytes);
    await probe('stage.committed', here);
  } catch (error) {
    if (error instanceof AlreadyStaged || error instanceof StalePlan) {
      await probe('stage.fenced', here);
    }
    if (!(error instanceof AlreadyStaged)) throw await explainCopyFailure(job, error);
  }
  return staged;
}

function copyAndRecord(
  { db, signal, probe }: StepContext,
  here: PlanRef & { partition: number },
  job: EncodeJob,
  expectedRows: number,
): Promise<void> {
  const { loadId, partition } = here;
  async function* lines(): AsyncIterable<Buffer> {
    for await (const chunk of encodePartition(job)) {
      yield chunk;
      await probe('stage.copying', here);
    }
  }
  return db.transaction(
    async (tx) => {
      const stagingTable = newStagingName(here, partition);
      const rows = await copyToStaging(tx, stagingTable, job.mapping.columns, lines());
      if (rows !== expectedRows) {
        throw new GapfreeError('INTERNAL', `PostgreSQL took ${rows} rows of ${expectedRows}.`);
      }
      await probe('stage.beforeReceipt', here);
      // Only now, so that an attempt that stalls while copying blocks nobody.
      assertCurrent(await lockLoad(tx, loadId, 'share'), here);
      const receipt = { partition, stagingTable, firstKey: job.firstKey, rows };
      if (!(await recordReceipt(tx, here, receipt))) throw new AlreadyStaged();
      await probe('stage.beforeCommit', here);
    },
    { signal },
  );
}
