import { setTimeout as sleep } from 'node:timers/promises';
import { limits } from '../../core/limits.js';
import type { PlanRef } from '../../core/steps.js';
import type { TableName } from '../../core/table-shape.js';
import { ifDropped, serverErrorOf } from '../database-errors.js';
import type { Session } from '../session.js';
import { identifier, qualified, raiseMemory } from '../sql.js';
import { stagingColumn } from '../staging/staging-table.js';
import { ifTaken, oidOf } from './create-table.js';

/**
 * Waits briefly until no snapshot predates the last stage, and nobody uses the table. Each partition
 * committed by itself, so such a snapshot would see part of the load under the table's new name.
 * A table that has readers already waits `since` publish began: an older snapshot would see it grow.
 */
export async function awaitSoleUse(
  tx: Session,
  plan: PlanRef,
  adoptable: TableName,
  since: 'staging' | 'publish' = 'staging',
): Promise<boolean> {
  const deadline = performance.now() + limits.adoptWaitMs;
  for (; performance.now() < deadline; await sleep(25)) {
    if (!(await hasOlderSnapshot(tx, plan, since)) && (await tryToLock(tx, adoptable))) return true;
  }
  return false;
}

async function hasOlderSnapshot(
  tx: Session,
  { loadId, generation }: PlanRef,
  since: string,
): Promise<boolean> {
  await tx.execute('select pg_stat_clear_snapshot()');
  const older = await tx.execute(
    `select from pg_stat_activity
     where datname = current_database() and pid <> pg_backend_pid() and usesysid is not null
       and (age(backend_xmin) >= (
           select min(age(xmin)) from gapfree.receipts where load_id = $1 and generation = $2)
         or $3 = 'publish' and age(backend_xmin) > age(pg_current_xact_id()::xid))`,
    [loadId, generation, since],
  );
  return older > 0;
}

/** An attempt that stalled while copying holds a lock on it. */
async function tryToLock(tx: Session, table: TableName): Promise<boolean> {
  try {
    await tx.execute(`savepoint locking; lock table ${qualified(table)} nowait; release locking`);
    return true;
  } catch (error) {
    if (serverErrorOf(error)?.code !== '55P03') ifDropped(error);
    await tx.execute('rollback to locking; release locking');
    return false;
  }
}

/** Makes it the table that `createTable` would. `names` are the key's and the columns'. Returns its oid. */
export async function adoptTable(
  tx: Session,
  adoptable: TableName,
  table: TableName,
  names: string[],
): Promise<number> {
  const alter = `alter table ${qualified(table)}`;
  const staged = names.map((_, at) => (at === 0 ? 'k' : stagingColumn(at - 1)));
  // A column of the user's may be called c1, so such names are freed first.
  const freed = staged.map((name) =>
    names.includes(name) ? `${adoptable.name.slice(-12)} ${name}` : name,
  );
  const renames = (from: string[], to: string[]): string[] =>
    from.flatMap((name, at) =>
      name === to[at] ? [] : `${alter} rename ${identifier(name)} to ${identifier(to[at])}`,
    );
  const statements = [
    raiseMemory('maintenance_work_mem', '256MB'),
    `alter table ${qualified(adoptable)} rename to ${identifier(table.name)}`,
    ...renames(staged, freed),
    ...renames(freed, names),
    `${alter} reset (autovacuum_enabled), add primary key (${identifier(names[0])})`,
  ];
  await tx.execute(statements.join(';')).catch(ifTaken);
  return oidOf(tx, table);
}
