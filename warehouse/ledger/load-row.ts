import { type ErrorReport, GapfreeError } from '../../core/errors.js';
import type { WorkflowPlace } from '../../core/load-record.js';
import type { Plan } from '../../core/plan.js';
import type { LoadResult } from '../../core/result.js';
import { type PlanRef, StalePlan } from '../../core/steps.js';
import type { Queryable, Session } from '../session.js';
import { spelled } from './any-text.js';

export interface LoadState {
  state: 'open' | 'published' | 'abandoned';
  generation: number;
  result: LoadResult | null;
  error: ErrorReport | null;
}

export interface LoadRow<Allocation> extends LoadState {
  plan: Plan;
  allocation: Allocation | null;
}

export async function readLoad<Allocation>(
  db: Queryable,
  loadId: string,
): Promise<LoadRow<Allocation> | undefined> {
  const [row] = await db.query<LoadRow<Allocation>>(
    'select state, generation, result, error, plan, allocation from gapfree.loads where id = $1',
    [loadId],
  );
  return row;
}

/** Until the transaction ends, nobody else publishes, abandons or plans this load. */
export async function lockLoad(
  tx: Queryable,
  loadId: string,
  strength: 'share' | 'no key update' = 'no key update',
): Promise<LoadState | undefined> {
  const [row] = await tx.query<LoadState>(
    `select state, generation, result, error from gapfree.loads where id = $1 for ${strength}`,
    [loadId],
  );
  return row;
}

/** The fence: work for a load that has ended, or for an earlier plan of it, must not commit. */
export function assertCurrent<Row extends LoadState>(
  load: Row | undefined,
  plan: PlanRef,
): asserts load is Row {
  assertNotAbandoned(load);
  if (load?.state !== 'open') throw new StalePlan('The load is no longer open.');
  if (load.generation !== plan.generation) throw new StalePlan('The load has a newer plan.');
}

export function assertNotAbandoned(load: LoadState | undefined): void {
  if (load?.state !== 'abandoned') return;
  if (load.error?.code === 'CANCELLED') throw GapfreeError.fromReport(load.error);
  throw new GapfreeError('ABANDONED', `This load was abandoned: ${load.error?.problem}`, {
    remedy: 'Start a new load.',
  });
}

/** The time by the one clock that all workers share, as ISO 8601. */
export async function ledgerTime(db: Queryable): Promise<string> {
  const [{ now }] = await db.query<{ now: string }>('select to_json(now()) as now');
  return now;
}

/** Gives a load its row, unless it has one. */
export async function openLoad(
  tx: Session,
  loadId: string,
  { namespace, workflowId, runId, taskQueue }: WorkflowPlace,
  { table, dryRun, startedAt }: { table?: string; dryRun: boolean; startedAt?: string },
): Promise<void> {
  await tx.execute(
    `insert into gapfree.loads
       (id, state, namespace, workflow_id, run_id, task_queue, table_name, started_at, dry_run, intended_target_id)
     values ($1, 'open', $2, $3, $4, $5, gapfree.storable($6), coalesce($7, now()), $8,
       (select max(id) from gapfree.target_names where table_name = gapfree.storable($6) and not dropped))
     on conflict (id) do nothing`,
    [loadId, namespace, workflowId, runId, taskQueue, table && spelled(table), startedAt, dryRun],
  );
}
