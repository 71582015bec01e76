import type { TableName, TableShape } from '../../core/table-shape.js';
import type { Database } from '../database.js';
import { ifDropped } from '../database-errors.js';
import type { Queryable } from '../session.js';
import { identifier, qualified } from '../sql.js';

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

export function isEmpty(db: Database, table: TableName): Promise<boolean> {
  return db.transaction(
    async (tx) =>
      (await tx.execute(`select from ${qualified(table)} limit 1`).catch(ifDropped)) === 0,
  );
}

export async function hasKey(
  db: Queryable,
  table: TableShape,
  keyColumn: string,
  key: bigint,
): Promise<boolean> {
  const sql = `select from ${qualified(table)} where ${identifier(keyColumn)} = (${key}) limit 1`;
  return (await db.query(sql)).length > 0;
}
