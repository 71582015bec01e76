import type { Scratch } from '../staging/scratch.js';
import { type Model, stagedNames, without } from './model.js';

/**
 * A snapshot that has a closed member shows it to be back, even if its rows date from before it left.
 * Moves each such member's latest row to the snapshot's `time`, unless that row is `bad`.
 */
export async function returnMembers(
  { tx, naturalKey }: Model,
  changes: Scratch,
  { time, bad }: { time: string; bad: Scratch },
): Promise<void> {
  const member = stagedNames(naturalKey);
  const latest = `select distinct on (${member}) k, late, until from ${changes.table}
    where base is not null and not open order by ${member}, t desc`;
  await tx.execute(
    `update ${changes.table} changed set t = ${time}, late = false
     from (${without(latest, bad.table)}) back
     where back.k = changed.k and back.late and back.until <= ${time}`,
  );
}
