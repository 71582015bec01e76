import type { TableName } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import type { FilledColumn } from '../staging/staged-rows.js';

/**
 * Inserts the rows of a query, whose column `k` is the key. Returns the rows inserted.
 * A `table` that is a string is ready for SQL.
 *
 * One statement, so that triggers and foreign keys see the same load however it was partitioned.
 * Nothing is cast: a cast would truncate where an assignment fails.
 */
export async function moveRows(
  tx: Session,
  table: TableName | string,
  keyColumn: string,
  columns: readonly FilledColumn[],
  rows: string,
): Promise<number> {
  const names = [keyColumn, ...columns.map((column) => column.name)].map(identifier);
  // A synchronized scan could start in the middle, and store the rows out of key order.
  const insert = `
    set local synchronize_seqscans = off;
    insert into ${typeof table === 'string' ? table : qualified(table)} (${names.join(', ')}) overriding system value
    select ${['k', ...columns.map(({ staged }) => staged)]} from (${rows}) staged`;
  return tx.execute(insert);
}
