import { limits } from '../../core/limits.js';
import type { LoadResult } from '../../core/result.js';
import type { TableName } from '../../core/table-shape.js';
import { ifDropped } from '../database-errors.js';
import type { Queryable, Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { keysDeletedBy } from './deletions.js';
import { loadsOfKey } from './loads-of-table.js';

export type SampledColumn = [name: string, type: string];

/** A digest for each column of a row. Null stands for NULL. */
export type Digests = (string | null)[];

/** What the ledger keeps to know a load's rows again. */
export interface Sample {
  loadId: string;
  columns: SampledColumn[];
  /** By key. It leaves out the rows that the ledger knows to be gone. */
  digests: Record<string, Digests>;
  /** The table has been truncated, rewritten or restored since. */
  rewritten: boolean;
  /** Set if merges or dimension loads may have overwritten the rows. These columns they leave alone. */
  naturalKey: string[] | null;
}

/** The files on disk of the table with oid `$1`, and of its partitions and children. */
const storage = `array(
  with recursive tree (oid) as (
    select $1::oid union select inhrelid from pg_inherits join tree on inhparent = tree.oid)
  select relfilenode from tree join pg_class using (oid) where relfilenode <> 0)`;

/** Found through the loads `$2`, because a table that was restored is not yet known as theirs. */
const mergesOfTable = `
  select merger.* from gapfree.loads merger
  where merger.target_id in (select target_id from gapfree.loads where id = any($2::uuid[]))
    and merger.kind in ('merge', 'mirror')`;

/** Those columns of the table `$1` that `$2` names. A type reads the same on any search path. */
const typedColumns = `
  select coalesce(json_agg(json_build_array(attname, typname || '/' || atttypmod) order by place), '[]') as columns
  from unnest($2::text[]) with ordinality named (name, place)
  join pg_attribute on attrelid = $1::oid and attname = name
  join pg_type type on type.oid = atttypid`;

/** A query for the digests of the rows whose keys are in the array `keys`. */
function digestsOf(table: TableName, keyColumn: string, columns: string[], keys: string): string {
  const key = `sampled.${identifier(keyColumn)}`;
  const digests = columns.map((name) => `gapfree.digest(sampled.${identifier(name)})`);
  return `select ${key}::text as key, array[${digests}]::text[] as digests
          from ${qualified(table)} sampled where ${key} = any(${keys}::bigint[])`;
}

/** Samples the rows that a load has just added, in the columns that it filled. One statement. */
export async function recordSample(
  tx: Session,
  table: TableName & { oid: number },
  { loadId, keyColumn, firstKey, lastKey }: LoadResult,
  filled: readonly { name: string }[],
): Promise<void> {
  if (firstKey === null || lastKey === null) return;
  const columns = filled.slice(0, limits.sampledColumns).map(({ name }) => name);
  await tx.execute(
    `insert into gapfree.samples (load_id, storage, columns, digests)
     select $3, ${storage}, (${typedColumns}), coalesce(json_object_agg(key, digests), '{}')
     from (${digestsOf(table, keyColumn, columns, '$4')}) found`,
    [table.oid, columns, loadId, spread(BigInt(firstKey), BigInt(lastKey))],
  );
}

/** For a rewrite that keeps every row, and so must not pass for a truncation or a restore. */
export async function keepingSamples(
  tx: Session,
  tableOid: number,
  rewrite: () => Promise<void>,
): Promise<void> {
  const [{ before }] = await tx.query<{ before: string }>(`select (${storage})::text as before`, [
    tableOid,
  ]);
  await rewrite();
  await tx.execute(
    `update gapfree.samples set storage = ${storage}
     from gapfree.loads load join gapfree.targets target on target.id = target_id
     where load.id = load_id and relation = $1::oid and storage <@ $2::oid[] and not storage <@ ${storage}`,
    [tableOid, before],
  );
}

/** Evenly spaced, with both ends. A small load has all its keys here. */
function spread(first: bigint, last: bigint): bigint[] {
  const steps = BigInt(limits.sampledRows - 1);
  const keyAt = (at: number): bigint => first + ((last - first) * BigInt(at)) / steps;
  return [...new Set(Array.from({ length: limits.sampledRows }, (_, at) => keyAt(at)))];
}

/** The samples of these loads, latest first. A load of the first release has none. */
export function readSamples(db: Queryable, tableOid: number, loadIds: string[]): Promise<Sample[]> {
  const sampled = `select range_agg(numrange(key::numeric, key::numeric + 1))
    from gapfree.samples, json_object_keys(digests) key where load_id = any($2::uuid[])`;
  return db.query(
    `with merged (keys) as materialized (${keysDeletedBy(mergesOfTable, sampled)})
     select load.id as "loadId", columns, (storage <@ ${storage}) is not true as rewritten,
       (select coalesce(json_object_agg(key, value), '{}') from json_each(digests)
        where exists (select from gapfree.key_ranges range
                      where range.load_id = load.id and key::bigint between range.first_key and live_until
                        and not removed @> key::numeric)
          and not (table merged) @> key::numeric) as digests,
       case when exists (select from gapfree.loads later
                         where later.target_id = target.id and later.publication >= load.publication
                           and later.kind in ('dimension', 'snapshot'))
            then dimension -> 'naturalKey'
            when exists (select from (${mergesOfTable}) later where later.publication >= load.publication)
            then (select to_json(natural_key) from gapfree.merges
                  where target_id = target.id order by merges.id desc limit 1) end as "naturalKey"
     from gapfree.samples join gapfree.loads load on load.id = load_id
     join gapfree.targets target on target.id = target_id
     where load_id = any($2::uuid[]) order by publication desc`,
    [tableOid, loadIds],
  );
}

/** The table's loads since which it has been truncated, rewritten or restored. */
export async function loadsBeforeRewrite(
  db: Queryable,
  tableOid: number,
  keyColumn: string,
): Promise<string[]> {
  const loads = await db.query<{ id: string }>(
    `select load.id from (${loadsOfKey}) load join gapfree.samples on load_id = load.id
     where (storage <@ ${storage}) is not true`,
    [tableOid, keyColumn],
  );
  return loads.map(({ id }) => id);
}

/** What a table holds now under sampled keys, in those sampled columns that it still has. */
export interface Resampled {
  columns: SampledColumn[];
  /** A key may be there more than once. */
  rows: Map<string, Digests[]>;
}

export async function resample(
  db: Queryable,
  table: TableName & { oid: number },
  keyColumn: string,
  samples: Sample[],
): Promise<Resampled> {
  const named = new Set(samples.flatMap(({ columns }) => columns.map(([name]) => name)));
  const [{ columns }] = await db.query<Pick<Resampled, 'columns'>>(typedColumns, [
    table.oid,
    [...named],
  ]);
  const names = columns.map(([name]) => name);
  const found = await db
    .query<{ key: string; digests: Digests }>(digestsOf(table, keyColumn, names, '$1'), [
      samples.flatMap(({ digests }) => Object.keys(digests)),
    ])
    .catch(ifDropped);
  const rows = new Map<string, Digests[]>();
  for (const { key, digests } of found) rows.set(key, [...(rows.get(key) ?? []), digests]);
  return { columns, rows };
}
