import { limits } from '../../core/limits.js';
import type { TargetColumn } from '../../core/plan.js';
import { type PlanRef, StalePlan } from '../../core/steps.js';
import type { TableName } from '../../core/table-shape.js';
import { ifDropped } from '../database-errors.js';
import type { Queryable, Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { columnDefinitions, newStagingName } from './staging-table.js';

/** Outside the ledger's schema, only a table with such a name is ever dropped. */
export const adoptableName = '^stage_[0-9a-f]{32}_[0-9]+_all_[0-9a-f]{8}$';

/**
 * Whether a table in this schema could be filled under one name and renamed unnoticed. A subscriber or
 * an event trigger would see the first name, and the snapshots of a standby cannot be waited for.
 */
export async function canAdoptIn(db: Queryable, schema: string): Promise<boolean> {
  const found = await db.query(
    `select from pg_namespace where nspname = $1
       and not exists (select from pg_publication) and not exists (select from pg_event_trigger)
       and not exists (select from pg_stat_replication) and not exists (select from pg_replication_slots)`,
    [schema],
  );
  return found.length > 0;
}

/** It is made in the table's own schema, so that it gets that schema's default privileges. */
export function newAdoptableName(ref: PlanRef, { schema }: TableName): TableName {
  return { schema, name: newStagingName(ref, 'all') };
}

/** A logged table that all partitions are copied into, to become `table` with `keyColumn` as its key. */
export async function createAdoptable(
  tx: Session,
  adoptable: TableName,
  {
    table,
    keyColumn,
    columns,
  }: { table: TableName; keyColumn: string; columns: readonly TargetColumn[] },
): Promise<void> {
  const notNull = namedNotNull(table, keyColumn) ?? '';
  await tx.execute(
    `create table ${qualified(adoptable)} (${[`k bigint ${notNull}`, ...columnDefinitions(columns)]})
     with (autovacuum_enabled = off)`,
  );
}

/** From version 18 this constraint has a name, which a rename would not change. Undefined if it is too long. */
export function namedNotNull(table: TableName, column: string): string | undefined {
  const constraint = `${table.name}_${column}_not_null`;
  if (Buffer.byteLength(constraint) > limits.nameBytes) return undefined;
  return `constraint ${identifier(constraint)} not null`;
}

/** A crash leaves it whole, so only a person can have shortened it. */
export async function recountAdoptable(
  tx: Session,
  adoptable: TableName,
  rows: number,
): Promise<void> {
  const whole = await tx
    .execute(`select from ${qualified(adoptable)} having count(*) = ${rows}`)
    .catch(ifDropped);
  if (!whole) throw new StalePlan('Staged rows are missing.');
}
