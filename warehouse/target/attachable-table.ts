import type { TargetColumn } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import type { TableName } from '../../core/table-shape.js';
import { ifDropped } from '../database-errors.js';
import type { Queryable, Session } from '../session.js';
import { identifier, qualified, raiseMemory } from '../sql.js';
import { namedNotNull, newAdoptableName } from '../staging/adoptable-table.js';
import type { IndexRecipe } from './blueprint.js';
import { type Bounds, isWithin, type Partitioning } from './partitions.js';
import { attachPartition, createDetached } from './partitions-attach.js';

// The attachable table is partitioned like a load's table, and has only the partitions that the load
// will add. Here these are called its periods.

export interface Period extends Bounds {
  table: TableName;
}

/** For a table that does not exist yet. It has the columns that `createTable` will give that. */
export async function createAttachableAhead(
  tx: Session,
  attachable: TableName,
  { table, column }: Partitioning,
  keyColumn: string,
  columns: readonly TargetColumn[],
): Promise<void> {
  const definitions = [{ name: keyColumn, type: 'bigint' }, ...columns].map(
    ({ name, type }) =>
      `${identifier(name)} ${type} ${[keyColumn, column].includes(name) ? (namedNotNull(table, name) ?? 'not null') : ''}`,
  );
  await tx.execute(
    `create table ${qualified(attachable)} (${definitions}) partition by range (${identifier(column)})`,
  );
}

/** Its check, which has its name, will spare the real table a scan. Holds up no COPY. */
export async function addPeriod(
  tx: Session,
  ref: PlanRef,
  attachable: TableName,
  column: string,
  bounds: Bounds,
): Promise<void> {
  const table = newAdoptableName(ref, attachable);
  const value = identifier(column);
  await createDetached(tx, attachable, table);
  await tx.execute(`alter table ${qualified(table)} set (autovacuum_enabled = off),
    add constraint ${identifier(table.name)} check (${value} is not null and ${isWithin(bounds, value)})`);
  await attachPartition(tx, attachable, { defaultPartition: null }, table, bounds);
}

/** Call within `inUtc`, where the bounds matter. */
export function readPeriods(db: Queryable, attachable: TableName): Promise<Period[]> {
  return db
    .query<Period>(
      `select json_build_object('schema', $2::text, 'name', relname) as table,
         split_part(bound, '''', 2) as "from", split_part(bound, '''', 4) as "to"
       from pg_inherits join pg_class class on class.oid = inhrelid, pg_get_expr(relpartbound, class.oid) bound
       where inhparent = $1::regclass`,
      [qualified(attachable), attachable.schema],
    )
    .catch(ifDropped);
}

export async function countPeriods(
  db: Queryable,
  periods: Period[],
): Promise<(Period & { rows: number })[]> {
  if (periods.length === 0) return [];
  const counts = periods.map(
    ({ table }, at) => `select ${at} as at, count(*)::float8 as rows from ${qualified(table)}`,
  );
  const found = await db
    .query<{ at: number; rows: number }>(counts.join(' union all '))
    .catch(ifDropped);
  return found.map(({ at, rows }) => ({ ...periods[at], rows }));
}

const indexOf = ({ schema, name }: TableName, at: number): TableName => ({
  schema,
  name: `${name}_${at}`,
});

/** Builds all of a period's indexes, unless an earlier attempt has. */
export async function indexPeriod(
  tx: Session,
  { table }: Period,
  indexes: IndexRecipe[],
): Promise<void> {
  await tx.execute(`lock table ${qualified(table)}`);
  const built = 'select from pg_index where indrelid = $1::regclass';
  if (await tx.execute(built, [qualified(table)])) return;
  await tx.execute(raiseMemory('maintenance_work_mem', '256MB'));
  for (const [at, { using, unique, constraint }] of indexes.entries()) {
    const name = identifier(indexOf(table, at).name);
    await tx.execute(`create ${unique ? 'unique' : ''} index ${name} on ${qualified(table)} ${using};
      ${constraint ? `alter table ${qualified(table)} add ${constraint} using index ${name}` : ''}`);
  }
}

/** Takes a period out of the attachable table, and gives it its lasting name. */
export async function detachPeriod(
  tx: Session,
  attachable: TableName,
  { table }: Period,
  name: string,
): Promise<void> {
  await tx.execute(`alter table ${qualified(attachable)} detach partition ${qualified(table)};
    alter table ${qualified(table)} reset (autovacuum_enabled);
    alter table ${qualified(table)} rename to ${identifier(name)}`);
}

/** `at` is the place of its recipe. */
export async function renameIndex(
  tx: Session,
  { table }: Period,
  at: number,
  name: string,
): Promise<void> {
  await tx.execute(
    `alter index if exists ${qualified(indexOf(table, at))} rename to ${identifier(name)}`,
  );
}

export async function dropBoundsCheck(
  tx: Session,
  { table }: Period,
  partition: TableName,
): Promise<void> {
  await tx.execute(`alter table ${qualified(partition)} drop constraint ${identifier(table.name)}`);
}
