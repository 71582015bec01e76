import type { Recording } from '../../../warehouse/dimension/record-sightings.js';
import {
  recordDeletions,
  recordFills,
  recordLatest,
  recordSightings,
  recordSnapshotTime,
} from '../../../warehouse/dimension/record-sightings.js';
import { forgetTimes } from '../../../warehouse/ledger/member-times.js';
import { ensureTarget } from '../../../warehouse/ledger/targets.js';
import type { Job, Round } from './apply-round.js';

/** Rows whose times a later load may have to know. */
export interface Seen extends Pick<Round, 'source' | 'time'> {
  /** They share one time, and every member that they lack has been closed. */
  whole?: boolean;
  /** Each began a version, so the table shows all their times. */
  shown?: boolean;
}

/** Tells the ledger when the members were seen. `seen` is in the order of the rounds. */
export async function keepTimes(
  { dimension, model }: Job,
  tableOid: number,
  seen: Seen[],
): Promise<void> {
  // The time of publishing says nothing about how old a row is.
  if (dimension.effectiveAt === undefined) return;
  const { tx, times, inferred } = model;
  const targetId = await ensureTarget(tx, tableOid);
  if (!times) await forgetTimes(tx, tableOid);
  const splices = dimension.onLate === 'splice' || (times?.splices ?? false);
  const recording: Recording = { model, targetId, splices };

  let covered = false;
  // Latest first, so that earlier rounds find little to add.
  for (const { source, time, whole, shown } of seen.toReversed()) {
    if (!covered) await recordLatest(recording, time);
    if (inferred || splices) await recordFills(recording, source);
    if (whole && !splices) covered ||= await recordSnapshotTime(recording, time);
    if (covered || shown) continue;
    await recordSightings(recording, source);
    if (model.deletes || splices) await recordDeletions(recording, source);
  }
}
