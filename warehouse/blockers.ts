import type pg from 'pg';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { grouped, listed, quoted } from '../core/text.js';

/** A transaction that is in the way. Its query is never read, because that may hold secrets. */
export interface Blocker {
  transaction: string;
  /** Null for a prepared transaction. */
  pid: number | null;
  /** Null for autovacuum. */
  role: string | null;
  application: string | null;
  /** Null if this role may not see it. */
  ageMs: number | null;
  /** Stands in for a hidden age. */
  knownForMs?: number;
}

/** A query for the transactions whose rows of `pg_locks` meet a condition, the oldest first. */
export function selectBlockers(condition: string): string {
  return `
    select distinct virtualtransaction as transaction, pid, usename as role,
      application_name as application,
      extract(epoch from statement_timestamp() - xact_start)::float8 * 1000 as "ageMs"
    from pg_locks left join pg_stat_activity using (pid)
    where pid is distinct from pg_backend_pid() and (${condition})
    order by "ageMs" desc, pid`;
}

/** Twice within the shortest wait that it must explain. */
const watchEveryMs = 0.4 * limits.holdingWaitMs;

/**
 * Asks who blocks a slow statement, on a spare connection. Once the wait for a row has timed out,
 * PostgreSQL can no longer tell.
 */
export function watchBlockers(pool: pg.Pool, pid: number): { blockers: Blocker[]; stop(): void } {
  const watch = { blockers: [] as Blocker[], stop: () => clearInterval(timer) };
  let asking = false;
  const timer = setInterval(async () => {
    if (asking || !hasSpareConnection(pool)) return;
    asking = true;
    const text = selectBlockers(`pid = any((select pg_blocking_pids(${pid}))::integer[])`);
    const question = { text, query_timeout: limits.connectMs };
    const answer = await pool.query<Blocker>(question).catch(() => undefined);
    if (answer?.rows.length) watch.blockers = answer.rows;
    asking = false;
  }, watchEveryMs).unref();
  return watch;
}

function hasSpareConnection(pool: pg.Pool): boolean {
  return pool.totalCount - pool.idleCount < pool.options.max;
}

export function isAutovacuum({ pid, role }: Blocker): boolean {
  return pid !== null && role === null;
}

export function busyError(problem: string, blockers: Blocker[], cause?: unknown): GapfreeError {
  const named = blockers.length > 0 ? `\nBlocked by ${listed(blockers.map(describe), 3)}.` : '';
  const remedy =
    blockers.length > 0
      ? 'Let that transaction finish, or end it with pg_terminate_backend(pid), and try again.'
      : 'Look in pg_stat_activity for a long transaction that uses the table.';
  return new GapfreeError('TABLE_BUSY', problem + named, { remedy }, { cause });
}

function describe(blocker: Blocker): string {
  const { pid, role, application, ageMs, knownForMs } = blocker;
  if (pid === null) return 'a prepared transaction (see pg_prepared_xacts)';
  const seconds = (ms: number): string => `${grouped(Math.floor(ms / 1000))} s`;
  const age = ageMs !== null ? seconds(ageMs) : knownForMs && `at least ${seconds(knownForMs)}`;
  const facts = [
    role === null ? 'autovacuum' : `role ${quoted(role)}`,
    application && `application ${quoted(application)}`,
    age && `in a transaction for ${age}`,
  ];
  return `pid ${pid} (${facts.filter(Boolean).join(', ')})`;
}
