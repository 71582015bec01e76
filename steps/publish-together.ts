import { GapfreeError } from '../core/errors.js';
import { sum } from '../core/keys.js';
import { limits } from '../core/limits.js';
import type { LoadResult } from '../core/result.js';
import type { AllFinished, LostBy, PlanRef, Stale } from '../core/steps.js';
import { StalePlan } from '../core/steps.js';
import { formatTableName } from '../core/table-name.js';
import { isSameName, type TableName } from '../core/table-shape.js';
import { grouped } from '../core/text.js';
import { serverErrorOf } from '../warehouse/database-errors.js';
import type { Session } from '../warehouse/session.js';
import { deferAgain, noteSettings } from '../warehouse/target/fresh-start.js';
import { lockForAltering } from '../warehouse/target/lock-table.js';
import type { Company } from './load/company.js';
import type { StepContext } from './load/context.js';
import type { PublishJob } from './load/current-load.js';
import { publishReady, type Ready, takeLoad } from './publish.js';
import { bindPlan } from './target/bind-plan.js';
import { locksOf } from './target/lock-tables.js';
import { dropStandIns } from './target/stand-in.js';

/** Rolls the transaction back, and says whose plan no longer holds. */
class StaleLoad extends StalePlan {
  constructor(
    readonly ref: PlanRef,
    reason: string,
  ) {
    super(reason);
  }
}

/** One transaction: every load's rows and record commit, or none do. */
export async function publishTogether(
  context: StepContext,
  refs: PlanRef[],
): Promise<AllFinished | LostBy | Stale> {
  const { db, signal, probe } = context;
  try {
    const outcome = await db.transaction((tx) => publishAllIn(tx, context, refs), { signal });
    if (outcome.kind === 'lost') return outcome;
    for (const { status, rows } of outcome.written)
      context.measure('rowsPublished', status === 'published' ? rows.inserted : 0);
    for (const ref of refs) await probe('publish.committed', ref);
    return { kind: 'finished', results: outcome.results };
  } catch (error) {
    if (error instanceof StaleLoad)
      return { kind: 'stale', load: refs.indexOf(error.ref), reason: error.message };
    throw serverErrorOf(error)?.hint?.includes('max_locks_per_transaction') ? outOfLocks() : error;
  }
}

/** Take every load, lock every table, write each load in turn, and last move the sequences. */
async function publishAllIn(
  tx: Session,
  context: StepContext,
  refs: PlanRef[],
): Promise<(AllFinished & { written: LoadResult[] }) | LostBy> {
  const company: Company = {
    loadIds: refs.map(({ loadId }) => loadId),
    lastOfAll: [],
    standIns: [],
    inferences: new Map(),
  };
  const ready: Ready[] = [];
  const results: LoadResult[] = [];
  const losses: LostBy['others'] = [];
  for (const [at, ref] of refs.entries()) {
    const load = await onBehalfOf(ref, () => takeLoad(tx, { ...context, company }, ref));
    if (load.kind === 'finished') results[at] = load.result;
    else if (load.kind === 'lost') losses.push({ load: at, partitions: load.partitions });
    else ready.push(load);
    assertFewPartitions(ready);
  }
  if (losses.length > 0) return { kind: 'lost', ...losses[0], others: losses.slice(1) };

  await lockAll(
    tx,
    ready.map(({ job }) => job).filter(({ plan }) => !plan.spec.dryRun),
  );
  const restoreSettings = await noteSettings(tx);
  const written: LoadResult[] = [];
  for (const [at, load] of ready.entries()) {
    const { ref } = load.job;
    const result = await onBehalfOf(ref, () => publishInTurn(load, ready.slice(0, at), company));
    results[refs.indexOf(ref)] = result;
    written.push(result);
    await restoreSettings();
  }
  await dropStandIns(tx, company);
  for (const work of company.lastOfAll) await work();
  for (const { job } of ready) await context.probe('publish.beforeCommit', job.ref);
  return { kind: 'finished', results, written };
}

/** Before any row is written, so that a busy table wastes no work. */
async function lockAll(tx: Session, jobs: PublishJob[]): Promise<void> {
  for (const { context, ref } of jobs) await context.probe('publish.beforeLocks', ref);
  const altered = jobs
    .filter(
      ({ columns, allocation }) =>
        columns.some(({ added }) => added) || allocation.mapping.widths?.wider.length,
    )
    .map(({ plan }) => plan.table);
  const toAlter: TableName[] = [];
  for (const { table, load, take } of locksOf(jobs.map(({ plan }) => plan))) {
    const exists = await onBehalfOf(jobs[load].ref, () => take(tx));
    if (exists && altered.some((each) => isSameName(each, table))) toAlter.push(table);
  }
  await lockForAltering(tx, toAlter);
}

async function publishInTurn(
  { job, ...load }: Ready,
  before: Ready[],
  company: Company,
): Promise<LoadResult> {
  const { tx, ref } = job;
  try {
    const plan = await bindPlan(tx, job.plan, company);
    await deferAgain(
      tx,
      locksOf([plan]).map(({ table }) => table),
    );
    return await publishReady({ ...load, job: { ...job, plan } });
  } catch (error) {
    const follows = before.some((other) => isSameName(other.job.plan.table, job.plan.table));
    const hopeless = follows && ref.generation >= limits.generationsBehindSameTable;
    throw error instanceof StalePlan && hopeless ? alwaysOvertaken(job, error) : error;
  }
}

/** Marks whatever goes wrong as this load's. */
async function onBehalfOf<T>(ref: PlanRef, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof StalePlan) throw new StaleLoad(ref, error.message);
    if (!(error instanceof GapfreeError)) throw error;
    const { code, problem, parts, cause } = error;
    throw new GapfreeError(code, problem, { ...parts, loadId: ref.loadId }, { cause });
  }
}

function assertFewPartitions(loads: Ready[]): void {
  if (sum(loads.map(({ receipts }) => receipts.length)) <= limits.partitionsTogether) return;
  throw new GapfreeError(
    'LIMIT_EXCEEDED',
    `These loads have more than ${grouped(limits.partitionsTogether)} partitions in all, which is too many for one transaction.`,
    { remedy: 'Set a larger partitionBytes, or put some loads in another pipeline.' },
  );
}

function outOfLocks(): GapfreeError {
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    'PostgreSQL has no room for the locks that these loads need in one transaction.',
    {
      remedy: 'Have max_locks_per_transaction raised, or put some loads in another pipeline.',
    },
  );
}

function alwaysOvertaken({ plan }: PublishJob, { message }: StalePlan): GapfreeError {
  return new GapfreeError(
    'PLAN_UNSTABLE',
    `This load of ${formatTableName(plan.table)} cannot follow an earlier load of that table in one transaction. ${message}`,
    {
      remedy:
        'Make the two one load, or put them in separate pipelines. Two cursors of one table each need a cursor.name.',
    },
  );
}
