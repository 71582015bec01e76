import type { TableName } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { ifDropped } from './lock-table.js';

/** Null if the table is empty. */
export async function highestKey(
  db: Queryable,
  table: TableName,
  keyColumn: string,
): Promise<bigint | null> {
  const [{ highest }] = await db
    .query<{ highest: string | null }>(
      `select max(${identifier(keyColumn)})::text as highest from ${qualified(table)}`,
    )
    .catch(ifDropped);
  return highest === null ? null : BigInt(highest);
}
