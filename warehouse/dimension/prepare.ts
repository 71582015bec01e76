import type { TargetColumn } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import type { TableName } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { identifier, literal, qualified } from '../sql.js';
import { type Scratch, scratch } from '../staging/scratch.js';
import { withPartitionKey } from '../target/partitions-key.js';
import type { Model } from './model.js';
import { isCurrent } from './validity.js';

/** Staging has no statistics, and a nested loop over more rows than this could take hours. */
const fewRows = 1000;
const fewChanges = 200_000;

/** Returns SQL for the present time, which the table's lock makes later than any earlier load's. */
export async function beginDimension(tx: Session, rows: number): Promise<string> {
  const [{ now }] = await tx.query<{ now: string }>(`
    ${rows > fewRows ? 'set local enable_nestloop = off;' : ''}
    select clock_timestamp()::text as now`);
  return timeLiteral(now);
}

/** A few changes find their members by index far sooner than by hashing the whole table again. */
export async function allowIndexLookups(tx: Session, changes: Scratch): Promise<void> {
  if (changes.rows <= fewChanges) await tx.execute('set local enable_nestloop to default');
}

export function timeLiteral(time: string): string {
  return `${literal(time)}::timestamptz`;
}

/** A copy for a dry run to work on, with the columns that the load would add. */
export async function copyTable(
  tx: Session,
  ref: PlanRef,
  table: TableName | null,
  added: TargetColumn[],
): Promise<string> {
  const nulls = added.map(({ name, type }) => `null::${type} as ${identifier(name)}`);
  const query = table
    ? `select ${['*', ...nulls]} from ${qualified(table)}`
    : `select ${nulls} where false`;
  return (await scratch(tx, ref, query)).table;
}

/** Keeps a source where each snapshot's rows can be found without reading the others'. */
export async function indexByOrdinal(tx: Session, ref: PlanRef, source: string): Promise<string> {
  const { table } = await scratch(tx, ref, source);
  await tx.execute(`create index on ${table} (o); analyze ${table} (o)`);
  return `select * from ${table}`;
}

/** For a table that the load has created. Building them last is quicker than keeping them up. */
export async function createIndexes({ tx, table, naturalKey, validity }: Model): Promise<void> {
  const member = naturalKey.map(({ name }) => identifier(name));
  const unique = (
    await withPartitionKey(
      tx,
      table,
      naturalKey.map(({ name }) => name),
    )
  ).map((name) => identifier(name));
  if (!validity) return void (await tx.execute(`create unique index on ${table} (${unique})`));
  await tx.execute(`
    create unique index on ${table} (${unique}) where ${isCurrent(validity, table)};
    create index on ${table} (${member}, ${identifier(validity.from)})`);
}

/** Whether an index over all of the table's rows begins with one of these columns. */
export async function hasIndexOn(
  tx: Session,
  tableOid: number,
  columns: string[],
): Promise<boolean> {
  const found = await tx.execute(
    `select from pg_index join pg_attribute on attrelid = indrelid and attnum = indkey[0]
     where indrelid = $1 and indpred is null and indisvalid and attname = any($2)`,
    [tableOid, columns],
  );
  return found > 0;
}
