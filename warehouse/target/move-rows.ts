import type { TargetColumn } from '../../core/plan.js';
import type { TableName } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { stagingColumn, stagingTable } from '../staging/staging-table.js';

export interface Move {
  stagingTable: string;
  /** The true offset less the planned one. */
  shift: bigint;
}

/**
 * One statement, so that triggers and foreign keys see the same load however it was partitioned.
 * Nothing is cast: a cast would truncate where an assignment fails. Returns the rows inserted.
 */
export async function moveRows(
  tx: Session,
  table: TableName,
  keyColumn: string,
  columns: readonly TargetColumn[],
  moves: readonly Move[],
): Promise<number> {
  const names = [keyColumn, ...columns.map((column) => column.name)].map(identifier);
  const values = columns.map((_, index) => `, ${stagingColumn(index)}`).join('');
  const selects = moves.map(
    (move) => `select k + (${move.shift})${values} from ${stagingTable(move.stagingTable)}`,
  );
  // A synchronized scan could start in the middle, and store the rows out of key order.
  return tx.execute(`
    set local synchronize_seqscans = off;
    insert into ${qualified(table)} (${names.join(', ')}) overriding system value
    ${selects.join(' union all ')}`);
}
