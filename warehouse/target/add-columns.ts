import type { TargetColumn } from '../../core/plan.js';
import type { TableName } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { takeLock } from './take-lock.js';

/** Readers wait from here until the transaction ends. */
export async function addColumns(
  tx: Session,
  table: TableName,
  columns: readonly TargetColumn[],
): Promise<void> {
  if (columns.length === 0) return;
  const additions = columns.map(({ name, type }) => `add column ${identifier(name)} ${type}`);
  await takeLock(tx, table, 'alter', () => tx.execute(`lock table ${qualified(table)}`));
  await tx.execute(`alter table ${qualified(table)} ${additions.join(', ')}`);
}
