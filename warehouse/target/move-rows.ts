import type { TargetColumn } from '../../core/plan.js';
import type { TableName } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';

/**
 * Inserts the result of a query for the key and the columns. Returns the rows inserted.
 *
 * One statement, so that triggers and foreign keys see the same load however it was partitioned.
 * Nothing is cast: a cast would truncate where an assignment fails.
 */
export async function moveRows(
  tx: Session,
  table: TableName,
  keyColumn: string,
  columns: readonly TargetColumn[],
  rows: string,
): Promise<number> {
  const names = [keyColumn, ...columns.map((column) => column.name)].map(identifier);
  // A synchronized scan could start in the middle, and store the rows out of key order.
  return tx.execute(`
    set local synchronize_seqscans = off;
    insert into ${qualified(table)} (${names.join(', ')}) overriding system value ${rows}`);
}
