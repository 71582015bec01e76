import { runningOffsets } from '../../../core/keys.js';
import type { Warning } from '../../../core/warnings.js';
import { literal } from '../../../warehouse/sql.js';
import type { RehearsedInferences } from '../../load/company.js';
import { ordinalColumn } from '../../load/current-load.js';
import type { Publication } from '../load-rows.js';

/** What the lookups of one publish share. */
export interface LookupPass extends Publication {
  /** The `k` of each partition's first row. */
  starts: bigint[];
  rehearsed: RehearsedInferences;
  warnings: Warning[];
}

/** SQL for the ordinal of the record that the column `place` stands for. */
export function ordinalOfPlace({
  allocation,
  receipts,
  starts,
  ref,
}: Publication & Pick<LookupPass, 'starts'>): string {
  if (ordinalColumn(allocation.mapping)) return 'place';
  // The place is the row's `k`: count the staged rows before it, and then the rejects among them.
  const offsets = runningOffsets(receipts.map(({ rows }) => rows));
  const shifts = starts.map((start, at) => start - BigInt(offsets[at]));
  const index = `place - ('{${shifts}}'::bigint[])[width_bucket(place, '{${starts}}'::bigint[])]`;
  return `(${index} + width_bucket(${index}, array(
    select ordinal + 1 - row_number() over (order by ordinal) from gapfree.rejects
    where load_id = ${literal(ref.loadId)} and generation = ${ref.generation} order by 1)))`;
}
