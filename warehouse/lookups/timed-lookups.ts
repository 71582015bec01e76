import type { LookupSpec, Validity } from '../../core/star-spec.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import { asDocument } from '../ledger/any-text.js';
import type { Queryable, Session } from '../session.js';
import { identifier, literal, qualified } from '../sql.js';

/** What the ledger keeps of a lookup by `asOf`, so that it can be made again without the source. */
export interface TimedLookup extends Pick<LookupSpec, 'onMissing'> {
  column: string;
  /** The dimension's id in the ledger, and its key column. */
  dimensionId: string;
  key: string;
  validity: Validity;
  /** Each column of the dimension, and the fact's column with its value, if there is one. */
  match: { column: string; keptIn: string | null }[];
  /** The source column with the time, and the fact's column that got it. */
  asOf: string;
  timeKeptIn: string | null;
  /** The zone of times that have none. Null if the load's sources have several. */
  zone: string | null;
  /** No fact of any load so far was looked up at a later time. */
  latest: string;
}

export interface RecalledLookups {
  lookups: TimedLookup[];
  /** A later load has added rows without any lookup. */
  outdated: boolean;
}

export async function recordTimedLookups(
  tx: Session,
  loadId: string,
  lookups: TimedLookup[],
): Promise<void> {
  await tx.execute('update gapfree.loads set timed_lookups = $2 where id = $1', [
    loadId,
    asDocument(lookups),
  ]);
}

/** Those of the latest load that recorded its lookups, and has not been undone. */
export async function recallTimedLookups(
  db: Queryable,
  targetId: string,
): Promise<RecalledLookups | undefined> {
  const [recalled] = await db.query<RecalledLookups>(
    `select timed_lookups as lookups, exists (
       select from gapfree.loads later
       where later.target_id = $1 and later.publication > load.publication
         and later.undone_at is null and later.kind <> 'inferred' and later.rows_added > 0) as outdated
     from gapfree.loads load
     where target_id = $1 and timed_lookups is not null and undone_at is null
     order by publication desc limit 1`,
    [targetId],
  );
  return recalled;
}

/** SQL for the time that the row `fact` was looked up at. Undefined if the table does not keep it. */
export function timeOfFact(
  { timeKeptIn, zone }: Pick<TimedLookup, 'timeKeptIn' | 'zone'>,
  { columns }: Pick<TableShape, 'columns'>,
): string | undefined {
  const column = columns.find(({ name }) => name === timeKeptIn);
  if (!column || !/^(date|timestamp.* zone)$/.test(column.baseType)) return undefined;
  const time = `fact.${identifier(column.name)}`;
  if (column.baseType.endsWith('with time zone')) return time;
  return zone === null ? undefined : `(${time}::timestamp at time zone ${literal(zone)})`;
}

/** The latest of these times and, if `ofFact` is given, of that time in all the table's rows. */
export async function latestTime(
  db: Queryable,
  times: (string | null | undefined)[],
  table: TableName,
  ofFact?: string,
): Promise<string> {
  const held = ofFact ? `(select max(${ofFact}) from ${qualified(table)} fact)` : 'null';
  const [{ latest }] = await db.query<{ latest: string }>(
    `select to_json(greatest('-infinity', max(given), ${held})) as latest
     from unnest($1::timestamptz[]) given`,
    [times],
  );
  return latest;
}

/** The table that has this id in the ledger. If it was dropped or restored, its last name. */
export async function tableOfTarget(
  db: Queryable,
  targetId: string,
): Promise<TableName & { oid: number | null }> {
  const [table] = await db.query<TableName & { oid: number | null }>(
    `select class.oid, coalesce(nspname, last_schema, '') as schema, coalesce(relname, last_name) as name
     from gapfree.targets left join pg_class class on class.oid = relation
     left join pg_namespace namespace on namespace.oid = relnamespace where id = $1`,
    [targetId],
  );
  return table;
}

/** The table's id in the ledger, and whether any load has filled a column of it by a lookup. */
export async function findFactTarget(
  db: Queryable,
  tableOid: number,
): Promise<{ id: string; lookedUp: boolean } | undefined> {
  const [target] = await db.query<{ id: string; lookedUp: boolean }>(
    `select id, exists (select from gapfree.lookups where fact_id = id) as "lookedUp"
     from gapfree.targets where relation = $1::oid order by id desc limit 1`,
    [tableOid],
  );
  return target;
}
