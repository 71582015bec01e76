import { limits } from '../../core/limits.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName } from '../../core/table-shape.js';
import { type Blocker, busyError, isAutovacuum, selectBlockers } from '../blockers.js';
import { ifDropped, serverErrorOf } from '../database-errors.js';
import type { Queryable, Session } from '../session.js';
import { qualified } from '../sql.js';

/** The modes in `pg_locks` that stand in the way of each use, as patterns. */
const conflicts = {
  read: { table: '^AccessExclusive', name: '^$' },
  share: { table: '^AccessExclusive', name: '^Exclusive' },
  write: { table: 'Exclusive|^ShareLock', name: '.' },
  alter: { table: '.', name: '^$' },
};

type Use = keyof typeof conflicts;

/** What a worker's loads have learnt from failing to get one lock. */
interface Contention {
  /** Transactions that have been in the way at every try since `since`. */
  holders: Set<string>;
  since: number;
  /** While one of them stays, nobody queues before this time. */
  restUntil: number;
  /** How long to queue once they have all gone. */
  patienceMs: number;
  /** One load is making a long wait, so the others keep theirs brief. */
  taken: boolean;
}

const contentions = new WeakMap<object, Map<string, Contention>>();
const forgetMs = 120_000;
const restPerWait = 4;
const patienceGrowth = 4;

/**
 * Runs `lock`, or throws `TABLE_BUSY` with the blockers. Whoever comes later queues behind a waiting
 * lock, so the wait is brief. It grows only when the blockers keep changing: they are then short
 * transactions that overlap, and nothing but a place in the queue gets past them.
 */
export async function takeLock(
  tx: Session,
  table: TableName,
  use: Use,
  lock: () => Promise<unknown>,
): Promise<void> {
  const known = contentionsOf(tx);
  const key = `${use} ${formatTableName(table)}`;
  const find = (): Promise<Blocker[]> => findBlockers(tx, table, use);
  const before = known.get(key);
  const staying = before ? stayers(before, await find()) : [];
  const began = performance.now();
  if (before && staying.length > 0 && began < before.restUntil) throw busy(table, staying);

  const patient = before && staying.length === 0 && !before.taken ? before : undefined;
  const waitMs = patient?.patienceMs ?? limits.tableWaitMs;
  if (patient) patient.taken = true;
  try {
    let granted = await within(tx, waitMs, lock);
    let blockers = granted ? [] : await find();
    if (use === 'write' && blockers.some(isAutovacuum) && (await outwaitAutovacuum(tx, table))) {
      granted = await within(tx, waitMs, lock);
      blockers = granted ? [] : await find();
    }
    if (granted) return void known.delete(key);
    const contention = afterDefeat(known.get(key), blockers, began, waitMs);
    known.set(key, contention);
    throw busy(table, stayers(contention, blockers));
  } finally {
    if (patient) patient.taken = false;
  }
}

/** Fails at once, where reading a table that is being altered would hold the step's slot. */
export async function assertReadable(db: Queryable, table: TableName): Promise<void> {
  const blockers = (await findBlockers(db, table, 'read')).filter((each) => !isAutovacuum(each));
  if (blockers.length > 0) throw busy(table, blockers);
}

function contentionsOf({ pool }: Session): Map<string, Contention> {
  const known = contentions.get(pool) ?? new Map<string, Contention>();
  contentions.set(pool, known);
  for (const [key, { restUntil }] of known) {
    if (performance.now() > restUntil + forgetMs) known.delete(key);
  }
  return known;
}

function stayers({ holders, since }: Contention, blockers: Blocker[]): Blocker[] {
  return blockers
    .filter(({ transaction }) => holders.has(transaction))
    .map((blocker) => ({ ...blocker, knownForMs: performance.now() - since }));
}

function afterDefeat(
  before: Contention | undefined,
  blockers: Blocker[],
  began: number,
  waitMs: number,
): Contention {
  const now = performance.now();
  const staying = before ? stayers(before, blockers) : [];
  // Those that began during the wait were behind it, not in its way.
  const older = blockers.filter(({ ageMs }) => ageMs === null || ageMs >= waitMs);
  const holders = [staying, older].find(({ length }) => length > 0) ?? blockers;
  const patienceMs = Math.max(patienceGrowth * waitMs, before?.patienceMs ?? 0);
  return Object.assign(before ?? { taken: false }, {
    holders: new Set(holders.map(({ transaction }) => transaction)),
    since: before && staying.length > 0 ? before.since : began,
    restUntil: now + restPerWait * (now - began),
    patienceMs: Math.min(patienceMs, limits.lockWaitMs),
  });
}

/** False if the wait ran out. The transaction goes on either way. */
async function within(tx: Session, waitMs: number, lock: () => Promise<unknown>): Promise<boolean> {
  await tx.execute(`savepoint queueing; set local lock_timeout = ${waitMs}`);
  try {
    await lock();
  } catch (error) {
    if (serverErrorOf(error)?.code !== '55P03') ifDropped(error);
    await tx.execute('rollback to queueing; release queueing');
    return false;
  }
  await tx.execute(`release queueing; set local lock_timeout = ${limits.holdingWaitMs}`);
  return true;
}

/**
 * Autovacuum gives way to a lock that has waited for `deadlock_timeout`. This mode holds up no
 * reader or writer. It is let go at once, or a writer that ran ANALYZE would deadlock with us.
 */
async function outwaitAutovacuum(tx: Session, table: TableName): Promise<boolean> {
  const [{ ms }] = await tx.query<{ ms: number }>(
    `select setting::integer as ms from pg_settings where name = 'deadlock_timeout'`,
  );
  return within(tx, ms + limits.holdingWaitMs, () =>
    tx.execute(
      `lock table ${qualified(table)} in share update exclusive mode; rollback to queueing`,
    ),
  );
}

async function findBlockers(db: Queryable, table: TableName, use: Use): Promise<Blocker[]> {
  const tree = `
    with recursive tree (oid) as (
      select class.oid from pg_class class join pg_namespace namespace on namespace.oid = relnamespace
      where nspname = $1 and relname = $2
      union all select inhrelid from pg_inherits join tree on inhparent = tree.oid)
    table tree`;
  const onTable = `locktype = 'relation' and relation in (${tree}) and mode ~ $3 and mode <> 'SIReadLock'`;
  const onName = `locktype = 'advisory' and granted and mode ~ $4
    and ((classid::bigint << 32) | objid::bigint) = hashtextextended('gapfree ' || $5, 0)`;
  const here = 'database = (select oid from pg_database where datname = current_database())';
  // A transaction otherwise keeps its first view of pg_stat_activity.
  if (use !== 'read') await db.query('select pg_stat_clear_snapshot()');
  return db.query(selectBlockers(`${here} and (${onTable} or ${onName})`), [
    table.schema,
    table.name,
    conflicts[use].table,
    conflicts[use].name,
    formatTableName(table),
  ]);
}

function busy(table: TableName, blockers: Blocker[]): Error {
  return busyError(`Another transaction is using ${formatTableName(table)}.`, blockers);
}
