import { GapfreeError } from '../core/errors.js';
import type { PlanRef } from '../core/steps.js';
import { readPartitions, recordTally } from '../warehouse/ledger/partitions.js';
import type { StepContext } from './load/context.js';
import { currentLoad } from './load/current-load.js';
import { scanJob } from './read/scan-job.js';
import { recordsOf, type Tally } from './read/tally.js';
import { countOnAnyCore } from './read/threads.js';

const causedByAWrongGuess = /^(BAD_FILE|BAD_ROW|LIMIT_EXCEEDED)$/;

export async function count(
  { db, access, signal, probe }: StepContext,
  ref: PlanRef,
  partition: number,
): Promise<{ rows: number }> {
  const { plan } = await currentLoad(db, ref);
  const [{ pieces, tally: earlier }] = await readPartitions<Tally>(db, ref, partition);
  if (earlier) return { rows: recordsOf(earlier) };

  const here = { ...ref, partition };
  await probe('count.started', here);
  let tally: Tally;
  try {
    tally = await countOnAnyCore(scanJob(plan.spec, pieces, { access, db }), signal);
  } catch (error) {
    // Allocate counts it again from its true start, which also gives an error its true line.
    const guessed = pieces[0].start > 0;
    if (guessed && error instanceof GapfreeError && causedByAWrongGuess.test(error.code)) {
      return { rows: 0 };
    }
    throw error;
  }
  await probe('count.beforeCommit', here);
  await recordTally(db, ref, partition, tally);
  await probe('count.committed', here);
  return { rows: recordsOf(tally) };
}
