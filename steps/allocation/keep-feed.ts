import { afterWidening, learn, withoutRows } from '../../columns/feed/learn.js';
import { GapfreeError } from '../../core/errors.js';
import { noFeed } from '../../core/feed.js';
import type { LoadResult } from '../../core/result.js';
import { StalePlan } from '../../core/steps.js';
import { type RecalledFeed, recallFeed, recordFeed } from '../../warehouse/ledger/feeds.js';
import { readPartitions } from '../../warehouse/ledger/partitions.js';
import type { Allocation, PublishJob } from '../load/current-load.js';
import type { Tally } from '../read/tally.js';
import { digestOfFeed, mapLoad } from './map-load.js';
import type { SettledPartition } from './settle-boundaries.js';

type Mapped = Pick<Allocation, 'mapping' | 'transform'>;

export const nothingRecalled: RecalledFeed = { feed: noFeed, outdated: false };

/** Under the lock: throws if what the table remembers now would have the source read otherwise. */
export async function recheckFeed(job: PublishJob): Promise<RecalledFeed> {
  const { tx, context, ref, plan, allocation } = job;
  // An allocation of ledger format 1 rests on no memory, and teaches nothing.
  if (!plan.shape || !allocation.feedSeen) return nothingRecalled;
  const recalled = await recallFeed(tx, plan.shape);
  if (digestOfFeed(recalled.feed) === allocation.feedSeen) return recalled;

  const partitions = (await readPartitions<Tally>(tx, ref)) as SettledPartition[];
  const { widths } = allocation.mapping;
  const now = await mapLoad(tx, context, plan, partitions, recalled.feed, widths).catch((error) => {
    if (error instanceof GapfreeError && error.code === 'COLUMN_MISMATCH') return undefined;
    throw error;
  });
  const told = new Set(allocation.mapping.warnings.map(({ message }) => message));
  const hasNews = now?.mapping.warnings.some(({ message }) => !told.has(message));
  if (now && !hasNews && effectOf(now) === effectOf(allocation)) return recalled;
  throw new StalePlan('Another load has changed what the table remembers of its sources.');
}

/** Adds what the load has shown to the table's memory. Most loads show nothing new. */
export async function keepFeed(
  { tx, ref, allocation }: PublishJob,
  tableOid: number,
  { feed, outdated }: RecalledFeed,
  { read, rejected }: LoadResult['rows'],
): Promise<void> {
  const { lessons, widths } = allocation.mapping;
  if (!lessons) return;
  const next = learn(
    afterWidening(feed, widths?.wider),
    read > rejected ? lessons : withoutRows(lessons),
  );
  const changed = digestOfFeed(next) !== digestOfFeed(feed);
  if (changed || (outdated && read > rejected)) await recordFeed(tx, tableOid, ref.loadId, next);
}

/** Equal for two mappings that stage the same rows. A decimal point is read where none is named. */
function effectOf({ mapping, transform }: Mapped): string {
  const { where } = transform?.reading ?? mapping;
  return JSON.stringify([mapping.columns, transform?.reading.columns, where], (field, value) =>
    (field === 'doubtful' && !value) || (field === 'decimal' && value === '.') ? undefined : value,
  );
}
