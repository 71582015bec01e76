import type { TargetColumn } from '../../core/plan.js';
import { StalePlan } from '../../core/steps.js';
import type { TableName } from '../../core/table-shape.js';
import { serverErrorOf } from '../database-errors.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { lockName } from './lock-table.js';

/** Creates the table, and its schema if need be. Returns the table's oid. */
export async function createTable(
  tx: Session,
  table: TableName,
  keyColumn: string,
  columns: readonly TargetColumn[],
  partitionColumn?: string,
): Promise<number> {
  await ensureSchema(tx, table.schema);
  // The key comes first, so that each partition's index still gives its highest.
  const primaryKey = [keyColumn, partitionColumn ?? []].flat().map((name) => identifier(name));
  const definitions = [
    `${identifier(keyColumn)} bigint`,
    ...columns.map((column) => `${identifier(column.name)} ${column.type}`),
    `primary key (${primaryKey})`,
  ];
  const ranges = partitionColumn ? `partition by range (${identifier(partitionColumn)})` : '';
  await tx
    .execute(`create table ${qualified(table)} (${definitions.join(', ')}) ${ranges}`)
    .catch(ifTaken);
  return oidOf(tx, table);
}

export async function oidOf(tx: Session, table: TableName): Promise<number> {
  const [{ oid }] = await tx.query<{ oid: number }>('select $1::regclass::oid as oid', [
    qualified(table),
  ]);
  return oid;
}

async function ensureSchema(tx: Session, schema: string): Promise<void> {
  const exists = (): Promise<number> =>
    tx.execute('select from pg_namespace where nspname = $1', [schema]);
  if (await exists()) return;
  await lockName(tx, `schema ${schema}`);
  if (!(await exists())) await tx.execute(`create schema ${identifier(schema)}`).catch(ifTaken);
}

/** Only loads respect the lock on the name. Anyone else's CREATE can still get in first. */
export function ifTaken(error: unknown): never {
  const taken = ['42P07', '42P06', '23505'].includes(serverErrorOf(error)?.code ?? '');
  throw taken ? new StalePlan('Someone else has created the table.') : error;
}
