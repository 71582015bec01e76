import type { MergeBasis, RecordedMerge } from '../../../warehouse/ledger/merges.js';
import { recallMerges, recordMerge } from '../../../warehouse/ledger/merges.js';
import type { Changes } from '../../../warehouse/merge/decide.js';
import { rowsTo } from '../../../warehouse/merge/decide.js';
import { recordTombstones } from '../../../warehouse/merge/tombstones.js';
import type { Scratch } from '../../../warehouse/staging/scratch.js';
import { highestKey } from '../../../warehouse/target/read-keys.js';
import { inUtc } from '../../../warehouse/time-zone.js';
import type { MergeJob } from './merge-job.js';

/** What the ledger knows of the table's earlier merges. */
export interface MergeMemory {
  /** That which had this load's natural key and clock. */
  earlier?: RecordedMerge;
  /** Something other than a merge has emptied the table, so it starts afresh. */
  emptied: boolean;
}

function basisOf({ naturalKey, clock }: MergeJob): MergeBasis {
  return { naturalKey: naturalKey.map(({ name }) => name), latestBy: clock?.name ?? null };
}

async function hasRows({ tx, publication: { plan } }: MergeJob): Promise<boolean> {
  return (await highestKey(tx, plan.table, plan.key.name)) !== null;
}

export async function recallMemory(job: MergeJob): Promise<MergeMemory> {
  const { shape } = job.publication.plan;
  if (!shape) return { emptied: false };
  const merges = await recallMerges(job.tx, shape.oid);
  if (merges.some(({ leftRows }) => leftRows) && !(await hasRows(job))) return { emptied: true };

  const { naturalKey, latestBy } = basisOf(job);
  // A column that the table no longer has was renamed.
  const same = (then: string | null, now: string | null): boolean =>
    then === now || (now !== null && then !== null && !shape.columns.some((c) => c.name === then));
  const earlier = merges.find(
    (past) =>
      past.naturalKey.length === naturalKey.length &&
      past.naturalKey.every((name, at) => same(name, naturalKey[at])) &&
      same(past.latestBy, latestBy),
  );
  return { earlier, emptied: false };
}

/** Call once the table has been written. */
export async function keepMemory(
  job: MergeJob,
  tableOid: number,
  { earlier }: MergeMemory,
  { changes, absent, newest }: { changes: Changes; absent?: Scratch; newest?: string },
): Promise<void> {
  const { tx } = job;
  const id = await recordMerge(tx, tableOid, basisOf(job), {
    known: earlier?.id,
    leftRows: await hasRows(job),
  });
  const buries = changes.counts.delete + changes.counts.bury > 0;
  if (!job.clock || !(buries || absent)) return;
  await inUtc(tx, async () => {
    if (buries) await recordTombstones(job, id, rowsTo(changes, 'delete', 'bury'));
    if (absent) await recordTombstones(job, id, `table ${absent.table}`, { since: newest });
  });
}
