import { GapfreeError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import { formatTableName } from '../../core/table-name.js';
import { listed } from '../../core/text.js';
import { laterWholeLoad, laterWindows } from '../../warehouse/ledger/loads-of-table.js';
import type { PublishJob } from '../load/current-load.js';

/** A slow load of a whole table must not undo a quicker, newer one, even one of a window. */
export async function assertNotSuperseded(
  { tx, ref }: PublishJob,
  tableOid: number,
  { windows = true } = {},
): Promise<void> {
  const later =
    (await laterWholeLoad(tx, ref.loadId, tableOid)) ??
    (windows ? (await laterWindows(tx, ref.loadId, tableOid))[0]?.loadId : undefined);
  if (later) throw superseded(later);
}

export function superseded(later: string, more = ''): GapfreeError {
  return new GapfreeError(
    'SUPERSEDED',
    `Load ${later} began after this one, and has already been published.${more}`,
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

/** An export that came out empty must not wipe the table. */
export function assertHasRows({ spec, table }: Plan, rows: number): void {
  if (rows > 0 || spec.allowEmpty) return;
  const what = `${spec.replace ? 'a window of ' : ''}${formatTableName(table)}`;
  throw new GapfreeError('NO_ROWS', `There is no row to replace ${what} with.`, {
    remedy: 'Check the source. If it is meant to be emptied, set allowEmpty (--allow-empty).',
  });
}
