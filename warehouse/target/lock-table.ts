import { formatTableName } from '../../core/table-name.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import { ifDropped } from '../database-errors.js';
import type { Session } from '../session.js';
import { qualified } from '../sql.js';
import { describeTable } from './describe-table.js';

/**
 * Shuts out other writers, but not readers, until the transaction ends. The name is locked too, so
 * that two loads cannot both create the table. Returns the table as it is under the lock.
 */
export async function lockTable(tx: Session, table: TableName): Promise<TableShape | null> {
  await lockName(tx, formatTableName(table));
  const exists = await tx.execute(
    `select from pg_class join pg_namespace namespace on namespace.oid = relnamespace
     where nspname = $1 and relname = $2 and relkind in ('r', 'p')`,
    [table.schema, table.name],
  );
  if (exists) {
    await tx.execute(`lock table ${qualified(table)} in share row exclusive mode`).catch(ifDropped);
  }
  return describeTable(tx, table);
}

/** Shuts out loads that write the table, but not those that share it. Reading is all the right it takes. */
export async function shareTable(tx: Session, table: TableName): Promise<TableShape | null> {
  await tx.execute(`select pg_advisory_xact_lock_shared(hashtextextended('gapfree ' || $1, 0))`, [
    formatTableName(table),
  ]);
  await tx.execute(`select from ${qualified(table)} limit 0`).catch(ifDropped);
  return describeTable(tx, table);
}

export async function lockName(tx: Session, name: string): Promise<void> {
  await tx.execute(`select pg_advisory_xact_lock(hashtextextended('gapfree ' || $1, 0))`, [name]);
}
