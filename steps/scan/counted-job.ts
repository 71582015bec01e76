import { type PlanRef, StalePlan } from '../../core/steps.js';
import { readPartitions } from '../../warehouse/ledger/partitions.js';
import type { Queryable } from '../../warehouse/session.js';
import type { StepContext } from '../context.js';
import type { AllocatedLoad } from '../current-load.js';
import { pairedReading } from '../side-by-side/paired-reading.js';
import type { EncodeJob } from './encode-partition.js';
import { scanJob } from './scan-job.js';
import type { Tally } from './tally.js';

/** All that is needed to read a partition again once it has been allocated. */
export async function countedJob(
  context: StepContext,
  db: Queryable,
  ref: PlanRef,
  { plan, allocation }: AllocatedLoad,
  partition: number,
): Promise<EncodeJob> {
  const [{ pieces, tally, firstOrdinal }] = await readPartitions<Tally>(db, ref, partition);
  if (!tally || firstOrdinal === null) throw new StalePlan('The ledger has lost a count.');
  return {
    ...scanJob(plan.spec, pieces, context),
    counted: tally.pieces,
    mapping: allocation.mapping,
    load: { loadId: ref.loadId, loadedAt: allocation.loadedAt },
    firstKey: String(BigInt(allocation.firstKey) + BigInt(firstOrdinal)),
    firstOrdinal,
    refused: new Map(),
    ...(await pairedReading(db, ref, allocation, partition)),
  };
}
