import { GapfreeError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import { listed } from '../../core/text.js';
import { laterWholeLoad } from '../../warehouse/ledger/loads-of-table.js';
import { listFiles } from '../input/list-files.js';
import { listContext } from '../input/spool.js';
import type { StepContext } from '../load/context.js';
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

/** An append gets such a file the next time. A replace would drop its rows. */
export async function assertNoFileTooYoung(
  context: StepContext,
  ref: PlanRef,
  plan: Plan,
): Promise<void> {
  const { sources } = plan.spec;
  if (!sources.some(({ minAgeMs }) => minAgeMs)) return;
  const anyAge = sources.map(({ minAgeMs: _, ...source }) => source);
  const { files } = await listFiles(anyAge, listContext(context, ref));
  if (files.length <= plan.files.toLoad) return;
  const paths = listed(files.map(({ path }) => path));
  throw new GapfreeError(
    'FILE_CHANGED',
    `A replace needs all of its files, and not all of these are older than minAge: ${paths}.`,
    { remedy: 'Load again once they have settled.' },
  );
}
