import { GapfreeError } from '../../core/errors.js';
import { listed } from '../../core/text.js';
import { laterWholeLoad } from '../../warehouse/ledger/loads-of-table.js';
import type { PublishJob } from '../load/current-load.js';

/** A slow load of a whole table must not undo a quicker, newer one. */
export async function assertNotSuperseded(
  { tx, ref }: PublishJob,
  tableOid: number,
): Promise<void> {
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

/** An append gets such a file the next time. A replace would drop its rows, and a snapshot close them. */
export function assertNoFileTooYoung(kind: 'replace' | 'snapshot', young: string[]): void {
  if (young.length === 0) return;
  throw new GapfreeError(
    'FILE_CHANGED',
    `A ${kind} needs all of its files, and minAge holds back ${listed(young)}.`,
    { remedy: 'Load again once they have settled.' },
  );
}
