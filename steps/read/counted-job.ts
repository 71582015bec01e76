import { runningOffsets, sum } from '../../core/keys.js';
import { type PlanRef, StalePlan } from '../../core/steps.js';
import { readPartitions } from '../../warehouse/ledger/partitions.js';
import type { Queryable } from '../../warehouse/session.js';
import type { StepContext } from '../load/context.js';
import type { AllocatedLoad, Allocation } from '../load/current-load.js';
import type { EncodeJob } from './encode-partition.js';
import type { RightSide } from './pair-rows.js';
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
    recipes: tally.recipes,
    mapping: allocation.mapping,
    load: { loadId: ref.loadId, loadedAt: allocation.loadedAt },
    firstKey: String(BigInt(allocation.firstKey) + BigInt(firstOrdinal)),
    firstOrdinal,
    refused: new Map(),
    ...(await pairedReading(db, ref, allocation, partition)),
  };
}

/** How pairing changes a partition's job. The left side's partitions stage all the pairs. */
async function pairedReading(
  db: Queryable,
  ref: PlanRef,
  { counts, pairing, firstKey }: Allocation,
  partition: number,
): Promise<Partial<EncodeJob>> {
  if (!pairing) return {};
  const firstRight = counts.length - pairing.counts.length;
  if (partition >= firstRight) return { pieces: [], counted: [], firstKey };

  const records = counts[partition];
  const from = sum(counts.slice(0, partition));
  const overlaps = (start: number, length: number): boolean =>
    Math.max(start, from) < Math.min(start + length, from + records);
  const { targets, shift } = pairing;
  const partners: RightSide = { pieces: [], counted: [], skip: 0, records, targets, shift };
  for (const [at, offset] of runningOffsets(pairing.counts).entries()) {
    if (!overlaps(offset, pairing.counts[at])) continue;
    const [row] = await readPartitions<Tally>(db, ref, firstRight + at);
    if (!row?.tally) throw new StalePlan('The ledger has lost a count.');
    let start = offset;
    for (const [index, counted] of row.tally.pieces.entries()) {
      if (overlaps(start, counted.records)) {
        if (start < from) partners.skip = from - start;
        partners.pieces.push(row.pieces[index]);
        partners.counted.push(counted);
      }
      start += counted.records;
    }
  }
  return { partners };
}
