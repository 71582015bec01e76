import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { isDated } from '../../core/star-spec.js';
import type { LoadKind } from '../../warehouse/ledger/finish-load.js';
import { laterWholeLoad } from '../../warehouse/ledger/later-load.js';
import type { Publishing } from './publishing.js';

export function kindOf({ mode, dimension }: ParsedSpec): LoadKind {
  return dimension?.onAbsent === 'close' || isDated(dimension) ? 'snapshot' : mode;
}

/** A slow load of a whole table must not undo a quicker, newer one. Dated files have their own order. */
export async function assertNotSuperseded(
  { tx, ref, plan }: Publishing,
  tableOid: number,
): Promise<void> {
  const whole = ['replace', 'snapshot'].includes(kindOf(plan.spec));
  if (!whole || isDated(plan.spec.dimension)) return;
  const later = await laterWholeLoad(tx, ref.loadId, tableOid);
  if (!later) return;
  throw new GapfreeError(
    'SUPERSEDED',
    `Load ${later} began after this one, and has already been published.`,
    {
      remedy: 'If this input is the newer one, load it again.',
    },
  );
}
