import { NeedsText, suitsBinary } from '../columns/copy/binary-rows.js';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { type PlanRef, StalePlan } from '../core/steps.js';
import type { TableName } from '../core/table-shape.js';
import { assertCurrent, lockLoad } from '../warehouse/ledger/load-row.js';
import { readReceipts, recordReceipt } from '../warehouse/ledger/receipts.js';
import { newStagingName, prepareStaging } from '../warehouse/staging/staging-table.js';
import type { StepContext } from './load/context.js';
import { allocatedLoad } from './load/current-load.js';
import { RejectBudget } from './load/reject-budget.js';
import { countedJob } from './read/counted-job.js';
import { assertUnchanged } from './read/reread.js';
import { transformJob } from './read/transform/transform-partition.js';
import { attachableJob, Misplaced } from './staging/copy-attachable.js';
import { type CopyJob, copyPartition, explainRefusal, Refused } from './staging/copy-partition.js';

/** Thrown to roll an attempt back when another has the receipt. */
class AlreadyStaged extends Error {}

type Work = Pick<CopyJob, 'here' | 'job' | 'transform' | 'budget' | 'attachable'> & {
  records: number;
  adoptable?: TableName;
};

const aboutData = /^(BAD_FILE|BAD_ROW|BAD_VALUE|TOO_MANY_REJECTS|TRANSFORM_FAILED)$/;

/** Numbers a partition's rows and copies them to staging. Rows and receipt commit together. */
export async function stage(
  context: StepContext,
  ref: PlanRef,
  partition: number,
): Promise<{ rows: number }> {
  const { db, probe } = context;
  const { plan, allocation } = await allocatedLoad(db, ref);
  const records = allocation.counts[partition];
  const receipts = await readReceipts(db, ref);
  if (receipts.some((receipt) => receipt.partition === partition)) return { rows: records };

  const job = await countedJob(context, db, ref, { plan, allocation }, partition);
  const budget = new RejectBudget({ plan, allocation }, receipts);

  const here = { ...ref, partition };
  // The right side of pairs reads nothing, and needs no set-up.
  const shape = job.pieces.length > 0 ? allocation.transform : undefined;
  const transform = transformJob(context, plan.spec, shape, here);
  await probe('stage.started', here);
  try {
    const rows = await copyAroundRefusals(context, {
      here,
      job,
      transform,
      budget,
      records,
      adoptable: allocation.adoptable,
      attachable: attachableJob(context, ref, { plan, allocation }, receipts),
    });
    context.measure('rowsStaged', rows);
    context.measure('bytesStaged', plan.partitions[partition].bytes);
    await probe('stage.committed', here);
  } catch (error) {
    if (error instanceof AlreadyStaged || error instanceof StalePlan) {
      await probe('stage.fenced', here);
    }
    if (error instanceof GapfreeError && aboutData.test(error.code)) {
      await assertUnchanged(job, job.counted);
    }
    if (!(error instanceof AlreadyStaged)) throw error;
  }
  return { rows: records };
}

/**
 * A value that is too unusual for the binary format ends the COPY, which then begins again as text.
 * So does one that only PostgreSQL can judge, which is left out from then on.
 */
async function copyAroundRefusals(context: StepContext, work: Work): Promise<number> {
  const { job, budget, transform } = work;
  // Beginning again would run a transform's code twice.
  job.binary =
    !transform &&
    !work.attachable?.needsText &&
    suitsBinary(job.mapping.columns, BigInt(job.firstKey));
  for (;;) {
    try {
      return await copyAndRecord(context, work);
    } catch (error) {
      if (error instanceof Misplaced)
        return copyAroundRefusals(context, { ...work, attachable: undefined });
      job.binary = false;
      if (error instanceof NeedsText) continue;
      if (!(error instanceof Refused)) throw error;
      const explained = await explainRefusal(job, error);
      if (!budget.admits(1)) throw budget.refusal(explained);
      if (job.refused.size === limits.refusalsPerPartition) throw tooManyRefusals(explained);
      job.refused.set(error.ordinal, explained);
    }
  }
}

function copyAndRecord({ db, signal, probe }: StepContext, work: Work): Promise<number> {
  const { here, job, records } = work;
  const onChunk = () => probe('stage.copying', here);
  return db.transaction(
    async (tx) => {
      const table =
        work.adoptable ?? work.attachable?.table ?? newStagingName(here, here.partition);
      await prepareStaging(tx, table, job.mapping.columns);
      const copied = await copyPartition(tx, { ...work, table, onChunk });
      const { rows, rejected, used } = copied;
      const [added, dropped] = [rows + rejected - used, records - used];
      if (work.transform ? added < 0 : dropped !== copied.dropped) {
        throw new GapfreeError(
          'INTERNAL',
          `PostgreSQL took ${rows} rows of ${records - rejected - copied.dropped}.`,
        );
      }
      await probe('stage.beforeReceipt', here);
      // Only now, so that an attempt that stalls while copying blocks nobody.
      assertCurrent(await lockLoad(tx, here.loadId, 'share'), here);
      const receipt = {
        ...here,
        stagingTable: typeof table === 'string' ? table : table.name,
        firstKey: job.firstKey,
        rows,
        rejected,
        added,
        dropped,
      };
      if (!(await recordReceipt(tx, here, receipt))) throw new AlreadyStaged();
      await probe('stage.beforeCommit', here);
      return rows;
    },
    { signal },
  );
}

function tooManyRefusals({ problem, parts }: GapfreeError): GapfreeError {
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    `${problem}\nPostgreSQL refused more than ${limits.refusalsPerPartition} rows of one partition.`,
    { where: parts.where, remedy: 'Correct the values, or load this column as text.' },
  );
}
