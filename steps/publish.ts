import type { LoadResult } from '../core/result.js';
import type { Finished, Lost, PlanRef } from '../core/steps.js';
import { warning } from '../core/warnings.js';
import { withWidths } from '../core/widths.js';
import { recordNoOp } from '../warehouse/ledger/finish-load.js';
import { assertCurrent, lockLoad } from '../warehouse/ledger/load-row.js';
import type { Receipt } from '../warehouse/ledger/receipts.js';
import { readReceipts, voidReceipts } from '../warehouse/ledger/receipts.js';
import type { Session } from '../warehouse/session.js';
import { findLostPartitions } from '../warehouse/staging/lost-partitions.js';
import { PendingRejects } from '../warehouse/staging/pending-rejects.js';
import { lockPublishing } from '../warehouse/target/lock-table.js';
import { keepFeed, nothingRecalled, recheckFeed } from './allocation/keep-feed.js';
import type { StepContext } from './load/context.js';
import type { PublishJob } from './load/current-load.js';
import {
  allocatedLoad,
  assertCountsFit,
  stagedApart,
  visibleColumns,
} from './load/current-load.js';
import { unlessMoreExpected } from './load/expectations.js';
import { RejectBudget } from './load/reject-budget.js';
import { assertNoRefusedWarning, noOpResult, writtenResult } from './load/results.js';
import { filledColumns, modeOf } from './modes/index.js';
import { adopt } from './move/adopt.js';
import { attach } from './move/attach.js';
import { indexAttachable } from './move/index-attachable.js';
import type { Move } from './move/move.js';
import { insert } from './move/move.js';
import { guardWrite } from './rows/constraints/guard-write.js';
import { checkCursorBroughtRows, checkExpectations } from './rows/expect/check-expectations.js';
import type { Publication } from './rows/load-rows.js';
import { stagedLoadRows } from './rows/load-rows.js';
import { lookUp } from './rows/lookups/look-up.js';
import { providePartitions } from './rows/provide-partitions.js';
import { recordPendingRejects } from './rows/reject-rows.js';
import { cannotReplaceFile, confirmOldRows } from './target/confirm-rows.js';
import { keepCursor, recheckCursor } from './target/keep-cursor.js';
import { LiveTarget } from './target/live-target.js';
import { Rehearsal } from './target/rehearsal.js';

/** One transaction: the rows and the load's record commit together, or neither does. */
export async function publish(context: StepContext, ref: PlanRef): Promise<Finished | Lost> {
  const { db, signal, probe } = context;
  await indexAttachable(context, ref);
  const outcome = await db.transaction(
    async (tx) => {
      const outcome = await publishIn(tx, context, ref);
      if (outcome.kind === 'published') await probe('publish.beforeCommit', ref);
      return outcome;
    },
    { signal },
  );
  if (outcome.kind === 'lost') return outcome;
  const { kind, result } = outcome;
  const added = kind === 'published' && result.status === 'published' ? result.rows.inserted : 0;
  context.measure('rowsPublished', added);
  await probe('publish.committed', ref);
  return { kind: 'finished', result };
}

/** A load that is open, and whose rows are all in staging. */
export interface Ready {
  kind: 'ready';
  job: PublishJob;
  receipts: Receipt[];
}

async function publishIn(
  tx: Session,
  context: StepContext,
  ref: PlanRef,
): Promise<{ kind: 'published'; result: LoadResult } | Finished | Lost> {
  const load = await takeLoad(tx, context, ref);
  return load.kind === 'ready' ? { kind: 'published', result: await publishReady(load) } : load;
}

/** Holds the load until the transaction ends. `finished` means that an earlier attempt has published it. */
export async function takeLoad(
  tx: Session,
  context: StepContext,
  ref: PlanRef,
): Promise<Ready | Finished | Lost> {
  await lockPublishing(tx, ref.loadId);
  // Fence. This lock also settles an earlier attempt whose answer was lost.
  const load = await lockLoad(tx, ref.loadId);
  if (load?.result) return { kind: 'finished', result: load.result };
  assertCurrent(load, ref);

  const job = await publishJob(tx, context, ref);
  const receipts = await readReceipts(tx, ref);
  const lost = await voidLostPartitions(job, receipts);
  return lost.length > 0 ? { kind: 'lost', partitions: lost } : { kind: 'ready', job, receipts };
}

export async function publishReady({ job, receipts }: Ready): Promise<LoadResult> {
  const { tx, ref, plan, allocation } = job;
  if (allocation.mapping.columns.length === 0 && !plan.shape) {
    const empty = warning('ALL_FILES_EMPTY', 'Every file is empty, so no table was created.');
    const result = unlessMoreExpected(plan, noOpResult(ref.loadId, plan, [empty]));
    assertNoRefusedWarning(plan, result.warningDetails ?? []);
    await recordNoOp(tx, result);
    return result;
  }
  await new RejectBudget(job, receipts).assertNoOverrun(tx, ref.loadId);
  return writeLoad(job, await chooseMove(job, receipts));
}

async function chooseMove(job: PublishJob, receipts: Receipt[]): Promise<Move> {
  const { adoptable, attachable } = job.allocation;
  if (adoptable) return adopt(job, receipts, adoptable);
  return attachable ? attach(job, receipts, attachable) : insert(job, receipts);
}

/** Lock, recheck, look up, write, check, record: the same for every mode, and for a dry run. */
export async function writeLoad(job: PublishJob, move: Move): Promise<LoadResult> {
  const { tx, ref, plan } = job;
  const mode = modeOf(plan.spec);
  const target = plan.spec.dryRun ? new Rehearsal(job, move) : await LiveTarget.lock(job, move);
  await target.unlessRehearsing((tableOid) => recheckCursor(job, tableOid));
  await target.unlessRehearsing((tableOid) => mode.recheck(job, tableOid));
  const recalled = target.rehearses ? nothingRecalled : await recheckFeed(job);

  const { receipts, attached } = await target.receive();
  const budget = new RejectBudget(job, receipts);
  const pendingRejects = new PendingRejects(tx, ref);
  const publication: Publication = {
    ...job,
    plan: withWidths(plan, job.allocation.mapping.widths),
    target,
    receipts,
    budget,
    pendingRejects,
    attached,
    newPartitions: new Map(),
  };
  const removal = mode.removal?.(plan);
  const confirmed = removal && (await confirmOldRows(tx, removal, cannotReplaceFile));
  const rowsRemoved = confirmed && (await target.remove(confirmed.old));

  const firstKey = await target.firstKey();
  if (mode.keysEveryRow)
    assertCountsFit(
      plan,
      receipts.map(({ rows }) => rows),
      firstKey,
    );
  const staged = stagedLoadRows(publication, firstKey);
  const deletes = mode.deletes?.(publication);
  const checked = await checkExpectations(publication, staged, deletes);
  const screened = (await mode.screen?.(publication, checked)) ?? checked;
  const straightIn = mode.keysEveryRow && !mode.makeRoom && !plan.spec.partitionBy;
  const lookedUp = await lookUp(publication, screened, deletes, straightIn && !target.rehearses);
  const placed = await providePartitions(publication, lookedUp, deletes);
  const room = await mode.makeRoom?.(publication, placed);
  const rows = room?.rows ?? placed;
  const written = await guardWrite(publication, mode, rows);
  await recordPendingRejects(publication);
  await budget.assertNoOverrun(tx, ref.loadId);

  const result = writtenResult(ref.loadId, publication, {
    ...written,
    rowsRemoved: room?.rowsRemoved ?? rowsRemoved ?? written.rowsRemoved,
    lookups: rows.lookups,
    partitionsCreated: [...publication.newPartitions.values()],
    warnings: [...(confirmed?.warnings ?? []), ...rows.warnings, ...written.warnings],
  });
  checkCursorBroughtRows(publication, result);
  assertNoRefusedWarning(plan, result.warningDetails ?? []);
  await target.unlessRehearsing((tableOid) => keepFeed(job, tableOid, recalled, result.rows));
  await target.unlessRehearsing((tableOid) => keepCursor(job, tableOid, result));
  return target.record(result, mode.kind, budget);
}

export async function publishJob(
  tx: Session,
  context: StepContext,
  ref: PlanRef,
): Promise<PublishJob> {
  const { plan, allocation } = await allocatedLoad(tx, ref);
  const columns = [...visibleColumns(allocation.mapping), ...filledColumns(plan)];
  return { context, tx, ref, plan, allocation, columns };
}

/** A crash of PostgreSQL empties unlogged tables, but keeps their receipts. */
async function voidLostPartitions(
  { context, tx, ref, plan, allocation }: PublishJob,
  receipts: Receipt[],
): Promise<number[]> {
  const unlogged = allocation.adoptable ? [] : stagedApart(allocation.attachable, receipts);
  const lost = await findLostPartitions(tx, plan.partitions.length, receipts, unlogged);
  if (lost.length > 0) await voidReceipts(tx, ref, lost);
  for (const partition of lost) await context.probe('publish.partitionLost', { ...ref, partition });
  return lost;
}
