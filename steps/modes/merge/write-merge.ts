import { GapfreeError } from '../../../core/errors.js';
import { assertKeysFit, layOutKeys } from '../../../core/keys.js';
import type { MergeSpec } from '../../../core/merge-spec.js';
import { formatTableName } from '../../../core/table-name.js';
import { counted, grouped } from '../../../core/text.js';
import type { Warning } from '../../../core/warnings.js';
import { recordDeletions } from '../../../warehouse/ledger/deletions.js';
import { recordKeyOrigins } from '../../../warehouse/ledger/key-ranges.js';
import { forgetMerges } from '../../../warehouse/ledger/merges.js';
import { recordRisingOrigins } from '../../../warehouse/ledger/rising-origins.js';
import {
  deleteByKey,
  numberedInserts,
  settleInferred,
  updateMatches,
} from '../../../warehouse/merge/apply.js';
import type { Changes } from '../../../warehouse/merge/decide.js';
import { decideActions, rowsTo } from '../../../warehouse/merge/decide.js';
import { foreseeMerge } from '../../../warehouse/merge/foresee.js';
import { indexNaturalKey, prepareJoins, restoreJoins } from '../../../warehouse/merge/prepare.js';
import { isBuried, newestIn } from '../../../warehouse/merge/tombstones.js';
import { pickWinners } from '../../../warehouse/merge/winners.js';
import type { Scratch } from '../../../warehouse/staging/scratch.js';
import { inUtc } from '../../../warehouse/time-zone.js';
import type { Written } from '../../load/results.js';
import type { LoadRows, Publication } from '../../rows/load-rows.js';
import { stagePresentKeys } from '../../rows/present-keys.js';
import type { ForeseenEdit } from '../../target/target.js';
import {
  assertNewRowsComplete,
  assertOneMatchEach,
  conflictError,
  rejectNulls,
} from './check-rows.js';
import { absentRows, assertDeletable, emptyMirror, refersToItself } from './deletes.js';
import type { MergeJob } from './merge-job.js';
import { mergeJob } from './merge-job.js';
import type { MergeMemory } from './merge-memory.js';
import { keepMemory, recallMemory } from './merge-memory.js';

/** All that a merge will do, worked out before it changes a row. */
interface Decision {
  changes: Changes;
  /** The table's rows that go because the source lacks them. */
  absent?: Scratch;
  /** The highest `latestBy` of a source that is the whole table. */
  newest?: string;
  rejected: number;
  warnings: Warning[];
}

export async function writeMerge(
  publication: Publication,
  spec: MergeSpec,
  loaded: LoadRows,
): Promise<Written> {
  const { tx, plan, allocation, target } = publication;
  if (allocation.mapping.columns.length === 0 && spec.onAbsent === 'keep') {
    const rows = { inserted: 0, updated: 0, deleted: 0, unchanged: 0 };
    return { keys: null, rows, rowsRemoved: 0, warnings: [] };
  }
  const job = await mergeJob(publication, spec, loaded);
  const memory = await recallMemory(job);
  if (memory.emptied) await target.unlessRehearsing((tableOid) => forgetMerges(tx, tableOid));
  const decision = await inUtc(tx, () => decide(job, memory, loaded.rows));
  const { changes, absent, rejected, warnings } = decision;
  const { insert: inserted, update: updated, delete: deleted } = changes.counts;

  const { keys } = layOutKeys([inserted], loaded.firstKey, false);
  if (keys) {
    assertKeysFit(plan.key, formatTableName(plan.table), keys.last, inserted);
    warnings.push(...(await target.claimKeys(keys)));
  }
  target.foresee(foreseenEdit(job, decision, loaded.firstKey));
  const writes = [
    () => deleteRows(job, decision),
    () => updateRows(job, changes),
    () => insertNewRows(job, changes, loaded),
  ];
  // Deletes free unique values for the others. But a row must be there before another points at it.
  if (await refersToItself(job)) writes.reverse();
  for (const write of writes) await write();
  if (keys) await target.confirmKeys(keys, inserted);

  await target.unlessRehearsing(async (tableOid) => {
    if (!plan.shape) await indexNaturalKey(job);
    if (updated + deleted > 0) await settleInferred(job, tableOid, changes);
    await keepMemory(job, tableOid, memory, decision);
  });
  const unchanged = loaded.rows - inserted - updated - deleted - rejected;
  const rows = { inserted, updated, deleted, unchanged };
  return { keys, rows, rowsRemoved: deleted + (absent?.rows ?? 0), warnings };
}

async function decide(job: MergeJob, { earlier }: MergeMemory, rows: number): Promise<Decision> {
  const { onAbsent, onDuplicate } = job.spec;
  const { plan, budget } = job.publication;
  const { shape, spec } = plan;
  const mirrors = onAbsent === 'delete';
  const present = await stagePresentKeys(job.publication, job);
  // A transform may have dropped every record.
  const records = present?.records ?? rows + budget.spent;
  if (mirrors && shape && records === 0 && !spec.allowEmpty) throw emptyMirror(shape);
  const { unique } = await prepareJoins(job, shape?.oid, rows);
  const { source, rejected } = await rejectNulls(job);
  const winners = await pickWinners(job, source, onDuplicate === 'last' ? 'last' : 'first');
  if (winners.conflict && onDuplicate === 'fail') throw await conflictError(job, winners.conflict);
  if (shape && !unique) await assertOneMatchEach(job, source);

  const newest = mirrors ? await newestIn(job, source) : undefined;
  const current = plan.cursor !== undefined;
  const buried = earlier?.hasTombstones ? isBuried(job, earlier.id, { newest, current }) : 'false';
  const changes = await decideActions(job, winners.source, buried);
  assertNewRowsComplete(job, changes.counts.insert);
  const { absent, warnings } = await absentRows(job, present);
  await restoreJoins(job);
  return { changes, absent, newest, rejected, warnings };
}

/** A query for the keys, `base`, of all the rows that go. */
function goingRows({ changes, absent }: Decision): string {
  return [rowsTo(changes, 'delete'), ...(absent ? [`table ${absent.table}`] : [])]
    .map((query) => `select base from (${query}) gone`)
    .join(' union all ');
}

function foreseenEdit(job: MergeJob, decision: Decision, firstKey: bigint): ForeseenEdit {
  const { plan, columns } = job.publication;
  const all = [plan.key, ...(plan.shape?.columns ?? []), ...columns];
  return foreseeMerge(job, [...new Set(all.map(({ name }) => name))], {
    updates: rowsTo(decision.changes, 'update'),
    inserts: numberedInserts(job, decision.changes, firstKey),
    going: goingRows(decision),
  });
}

async function deleteRows(job: MergeJob, decision: Decision): Promise<void> {
  const { changes, absent } = decision;
  const rows = changes.counts.delete + (absent?.rows ?? 0);
  if (rows === 0) return;
  const going = goingRows(decision);
  await assertDeletable(job, going, changes);
  await job.publication.target.unlessRehearsing(async () => {
    assertAllWritten(job, 'deleted', rows, await deleteByKey(job, going));
    await recordDeletions(job.tx, job.ref.loadId, going);
  });
}

async function updateRows(job: MergeJob, changes: Changes): Promise<void> {
  const rows = changes.counts.update;
  if (rows === 0) return;
  await job.publication.target.unlessRehearsing(async () =>
    assertAllWritten(job, 'updated', rows, await updateMatches(job, changes)),
  );
}

async function insertNewRows(
  job: MergeJob,
  changes: Changes,
  { firstKey, columns }: LoadRows,
): Promise<void> {
  if (changes.counts.insert === 0) return;
  const { tx, ref, plan, target } = job.publication;
  const query = numberedInserts(job, changes, firstKey);
  await target.insert({ query, columns });
  // A transform may change the order of its rows.
  const recordOrigins = plan.spec.transform ? recordKeyOrigins : recordRisingOrigins;
  await target.unlessRehearsing(() =>
    recordOrigins(tx, ref.loadId, { rows: query, ordinal: 'o', firstKey }),
  );
}

function assertAllWritten(job: MergeJob, verb: string, meant: number, written: number): void {
  if (written === meant) return;
  const table = formatTableName(job.publication.plan.table);
  throw new GapfreeError(
    'ROWS_ALTERED',
    `${counted(meant, 'row')} of ${table} had to be ${verb}, but PostgreSQL counted ${grouped(written)}.`,
    { remedy: 'A trigger or rule is in the way, or the table repeats a key. Change that.' },
  );
}
