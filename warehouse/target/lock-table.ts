import { limits } from '../../core/limits.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { qualified } from '../sql.js';
import { describeTable } from './describe-table.js';
import { assertNoPolicy } from './row-security.js';
import { takeLock } from './take-lock.js';

/**
 * Shuts out other writers, but not readers, until the transaction ends. The name is locked too, so
 * that two loads cannot both create the table. Returns the table as it is under the lock.
 */
export async function lockTable(tx: Session, table: TableName): Promise<TableShape | null> {
  await takeLock(tx, table, 'write', async () => {
    await lockName(tx, formatTableName(table));
    const exists = await tx.execute(
      `select from pg_class join pg_namespace namespace on namespace.oid = relnamespace
       where nspname = $1 and relname = $2 and relkind in ('r', 'p')`,
      [table.schema, table.name],
    );
    if (exists) await tx.execute(`lock table ${qualified(table)} in share row exclusive mode`);
  });
  // Triggers may write to tables that have policies.
  await tx.execute('set local row_security to default');
  return describeLocked(tx, table);
}

/** Shuts out loads that write the table, but not those that share it. Reading is all the right it takes. */
export async function shareTable(tx: Session, table: TableName): Promise<TableShape | null> {
  await takeLock(tx, table, 'share', async () => {
    await tx.execute(`select pg_advisory_xact_lock_shared(hashtextextended('gapfree ' || $1, 0))`, [
      formatTableName(table),
    ]);
    await tx.execute(`select from ${qualified(table)} limit 0`);
  });
  return describeLocked(tx, table);
}

async function describeLocked(tx: Session, table: TableName): Promise<TableShape | null> {
  const shape = await describeTable(tx, table);
  if (shape) await assertNoPolicy(tx, table);
  return shape;
}

/**
 * Every publish takes this first. An early one locks the table before the load's row, and an ordinary
 * one after it, so two of one load must not run at once.
 */
export function lockPublishing(tx: Session, loadId: string): Promise<void> {
  return lockName(tx, `publish ${loadId}`);
}

export async function lockName(tx: Session, name: string): Promise<void> {
  await tx.execute(`select pg_advisory_xact_lock(hashtextextended('gapfree ' || $1, 0))`, [name]);
}

/**
 * Shuts out readers too, until the transaction ends. A reader may hold one of these tables and wait
 * for another, so every wait but the first ends before PostgreSQL would call that a deadlock, and each
 * try has an order of its own.
 */
export async function lockForAltering(tx: Session, tables: TableName[]): Promise<void> {
  const inOrder = Math.random() < 0.5 ? tables : tables.toReversed();
  for (const [at, table] of inOrder.entries()) {
    const briefly = at > 0 ? `set local lock_timeout = ${limits.tableWaitMs};` : '';
    await takeLock(tx, table, 'alter', () =>
      tx.execute(`${briefly} lock table ${qualified(table)}`),
    );
  }
}
