import type { TargetColumn } from '../../core/plan.js';
import type { TableShape } from '../../core/table-shape.js';
import { identifier, qualified, raiseMemory } from '../sql.js';
import { withPartitionKey } from '../target/partitions-key.js';
import type { Merge } from './model.js';

/** Staging has no statistics, and without an index a nested loop over more rows could take hours. */
const fewRows = 1000;

/** Keeps the planner from nested loops that no index serves. Returns whether matches are unique. */
export async function prepareJoins(
  { tx, naturalKey }: Merge,
  tableOid: number | undefined,
  rows: number,
): Promise<{ unique: boolean }> {
  const [{ indexed, unique }] = await tx.query<{ indexed: boolean; unique: boolean }>(
    `with natural_key as (
       select array_agg(attnum) as numbers from pg_attribute where attrelid = $1::oid and attname = any($2))
     select count(*) > 0 as indexed,
       coalesce(bool_or(indisunique and (indkey::int2[])[0:indnkeyatts - 1] <@ numbers), false) as "unique"
     from pg_index, natural_key
     where indrelid = $1::oid and indpred is null and indisvalid and indkey[0] = any(numbers)`,
    [tableOid ?? 0, naturalKey.map(({ name }) => name)],
  );
  if (!indexed && rows > fewRows) await tx.execute('set local enable_nestloop = off');
  return { unique };
}

export async function restoreJoins({ tx }: Merge): Promise<void> {
  await tx.execute('set local enable_nestloop to default');
}

/** What a dry run reads in place of the table: the same rows, with the columns that the load would add. */
export function asIfAltered(shape: TableShape | null, filled: readonly TargetColumn[]): string {
  const held = shape?.columns.map(({ name }) => name) ?? [];
  const values = [
    ...filled.map(
      ({ name, type }) =>
        `${held.includes(name) ? identifier(name) : 'null'}::${type} as ${identifier(name)}`,
    ),
    ...held.filter((name) => !filled.some((column) => column.name === name)).map(identifier),
  ];
  return `(select ${values} ${shape ? `from ${qualified(shape)}` : 'where false'})`;
}

/** For a table that the load has created. Building it last is quicker than keeping it up. */
export async function indexNaturalKey({ tx, table, naturalKey }: Merge): Promise<void> {
  const names = await withPartitionKey(
    tx,
    table,
    naturalKey.map(({ name }) => name),
  );
  await tx.execute(`${raiseMemory('maintenance_work_mem', '128MB')};
    create unique index on ${table} (${names.map(identifier)})`);
}
