import type { PartitionPeriod } from '../../core/partition-spec.js';
import type { TableName } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';
import { identifier, literal, qualified } from '../sql.js';

// These are PostgreSQL's partitions of a table, not those of a source. Call within `inUtc`: every
// time is handled as a `timestamptz`, and one without a zone is in UTC.

/** How a table is to be cut. */
export interface Partitioning {
  table: TableName;
  column: string;
  type: 'date' | 'timestamp' | 'timestamptz';
  per: PartitionPeriod;
  /** Where each period begins at midnight. */
  zone: string;
}

/** The partitions that a table has. */
export interface PartitionLayout {
  /** SQL for the multirange of the times that have a partition, and for the array of its ends. */
  covered: string;
  edges: string;
  /** Those ends, in seconds since 1970. */
  epochs: number[];
  defaultPartition: TableName | null;
}

/** `from <= column < to`, as the column's type prints them. */
export interface Bounds {
  from: string;
  to: string;
}

export interface MissingPartition extends Bounds {
  /** Its period, such as `2031_03`. */
  label: string;
  /** `from`, in seconds since 1970. */
  epoch: number;
  rows: number;
}

export interface Shortfall {
  /** Those that are furthest from the mean of the rows come first. */
  missing: MissingPartition[];
  /** How many are missing, listed or not. */
  total: number;
  /** Rows that lack a partition, and lie in no period. */
  timeless: number;
}

const labels: Record<PartitionPeriod, string> = {
  day: 'YYYY_MM_DD',
  month: 'YYYY_MM',
  year: 'YYYY',
};

/** A table that does not exist has no partitions. */
export async function readLayout(db: Queryable, table: TableName): Promise<PartitionLayout> {
  // MINVALUE and MAXVALUE have no quotes, and so give an open end.
  const bound = (word: string): string =>
    `substring(bound from ${literal(`${word} [(]'([^']*)'`)})::timestamptz`;
  const [found] = await db.query<PartitionLayout>(
    `with partitions as (
       select nspname as schema, relname as name, pg_get_expr(relpartbound, class.oid) as bound
       from pg_inherits join pg_class class on class.oid = inhrelid
       join pg_namespace namespace on namespace.oid = relnamespace
       where inhparent = to_regclass($1)),
     merged as (
       select coalesce(range_agg(tstzrange(${bound('FROM')}, ${bound('TO')})), '{}') as covered
       from partitions where bound <> 'DEFAULT'),
     edges as (
       select edge from merged, unnest(covered) run, unnest(array[lower(run), upper(run)]) edge
       where isfinite(edge))
     select covered::text, array(select edge from edges order by edge)::text as edges,
       array(select extract(epoch from edge)::float8 from edges) as epochs,
       (select json_build_object('schema', schema, 'name', name) from partitions
        where bound = 'DEFAULT') as "defaultPartition"
     from merged`,
    [qualified(table)],
  );
  return {
    ...found,
    covered: `${literal(found.covered)}::tstzmultirange`,
    edges: `${literal(found.edges)}::timestamptz[]`,
  };
}

/**
 * The partitions that the column `value` of a query needs, up to `most` of them. Each is a period,
 * less whatever other partitions have of it. The rows are read once.
 */
export async function findMissingPartitions(
  db: Queryable,
  { type, per, zone }: Partitioning,
  { covered, edges }: PartitionLayout,
  { rows, value, most }: { rows: string; value: string; most: number },
): Promise<Shortfall> {
  const [inZone, step] = [`at time zone ${literal(zone)}`, `interval '1 ${per}'`];
  const midnight = `date_trunc('${per}', t ${inZone})`;
  // Where clocks show midnight twice, the period begins at the second. So a group may span two.
  const [shortfall] = await db.query<Shortfall>(
    `with found as (
       select min(t) as low, max(t) as high, count(*) as rows
       from (select ${value}::timestamptz as t from (${rows}) staged) times
       where t is null or not ${covered} @> t
       group by ${midnight}, width_bucket(t, ${edges})),
     gaps as (
       select to_char(start, '${labels[per]}') as label, sum(rows)::float8 / 2 as rows,
         lower(gap)::${type}::text as "from", upper(gap)::${type}::text as "to",
         extract(epoch from lower(gap))::float8 as epoch
       from found, unnest(array[low, high]) t, ${midnight} midnight,
         lateral (select case when t < midnight ${inZone} then midnight - ${step} else midnight end) period (start),
         unnest(multirange(tstzrange(start ${inZone}, (start + ${step}) ${inZone})) - ${covered}) gap
       where isfinite(low) and gap @> t group by start, gap)
     select (select count(*)::float8 from gaps) as total,
       (select coalesce(sum(rows), 0)::float8 from found where isfinite(low) is not true) as timeless,
       array(select to_json(gaps) from gaps
             order by abs(epoch - (select sum(epoch * rows) / sum(rows) from gaps)) desc, epoch
             limit ${most}) as missing`,
  );
  return shortfall;
}

/** SQL for whether a value is NULL or infinite, and has no partition. It holds in any zone. */
export function isTimeless({ covered }: PartitionLayout, value: string): string {
  return `(${value} is null or not (isfinite(${value}) or ${covered} @> ${value}::timestamptz))`;
}

export function isWithin({ from, to }: Bounds, value: string): string {
  return `(${value} >= ${literal(from)} and ${value} < ${literal(to)})`;
}

/** Whether rows of a missing partition are in the default one. PostgreSQL would not attach it then. */
export async function hasRowsWithin(
  db: Queryable,
  { table, column }: Partitioning,
  bounds: Bounds,
): Promise<boolean> {
  const sql = `select from ${qualified(table)} where ${isWithin(bounds, identifier(column))} limit 1`;
  return (await db.query(sql)).length > 0;
}

/** Whether a table could not be given this name. */
export async function isNameTaken(db: Queryable, { schema, name }: TableName): Promise<boolean> {
  const found = await db.query(
    `select from pg_namespace namespace where nspname = $1 and (
       exists (select from pg_class where relnamespace = namespace.oid and relname = $2)
       or exists (select from pg_type where typnamespace = namespace.oid and typname = $2))`,
    [schema, name],
  );
  return found.length > 0;
}
