import { runningOffsets, sum } from '../../core/keys.js';
import { type PlanRef, StalePlan } from '../../core/steps.js';
import { readPartitions } from '../../warehouse/ledger/partitions.js';
import type { Queryable } from '../../warehouse/session.js';
import type { Allocation } from '../current-load.js';
import type { EncodeJob } from '../scan/encode-partition.js';
import type { Tally } from '../scan/tally.js';
import type { RightSide } from './pair-rows.js';

/** How pairing changes a partition's job. The left side's partitions stage all the pairs. */
export async function pairedReading(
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
  const beside: RightSide = { pieces: [], counted: [], skip: 0, records, targets, shift };
  for (const [at, offset] of runningOffsets(pairing.counts).entries()) {
    if (!overlaps(offset, pairing.counts[at])) continue;
    const [row] = await readPartitions<Tally>(db, ref, firstRight + at);
    if (!row?.tally) throw new StalePlan('The ledger has lost a count.');
    let start = offset;
    for (const [index, counted] of row.tally.pieces.entries()) {
      if (overlaps(start, counted.records)) {
        if (start < from) beside.skip = from - start;
        beside.pieces.push(row.pieces[index]);
        beside.counted.push(counted);
      }
      start += counted.records;
    }
  }
  return { beside };
}
