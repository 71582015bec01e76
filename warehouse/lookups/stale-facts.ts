import type { KeySpan } from '../../core/keys.js';
import type { TableColumn, TableShape } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';
import { identifier, literal, qualified } from '../sql.js';
import { type TimedLookup, timeOfFact } from './timed-lookups.js';
import { answersAt, holdsKey, isTakenAt, type Versioned, versionsOf } from './versions.js';

/** What a load did to the periods of a dimension. */
interface HistoryChange {
  /** A table with the `key` of each earlier version whose period changed. */
  retimed: string;
  /** The keys of the new versions. */
  added: KeySpan | null;
}

/** A query like `versionsOf`, for the earlier versions that may have lost times, from `lost` on. */
export function shrunkVersions(
  dimension: Versioned,
  naturalKey: string[],
  { retimed, added }: HistoryChange,
): string {
  const { table, key } = dimension;
  const isNew = (column: string): string =>
    added ? `${column} between (${added.first}) and (${added.last})` : 'false';
  const of = (alias: string): string[] => naturalKey.map((name) => `${alias}.${identifier(name)}`);
  const touched = `(${of('member')}) in (
    select ${of('d')} from ${table} d join retimed on retimed.key = d.${key}
    union all
    select ${of('d')} from ${table} d where ${isNew(`d.${key}`)})`;
  return `
    with retimed as (select distinct key from ${retimed})
    select * from (
      select version.key, since, until, ends,
        case when ${isNew('previous')} or earlier.key is not null then '-infinity'
             when own.key is not null then least(until, ends)
             when ${isNew('next')} or later.key is not null and ends < until then until end as lost
      from (${versionsOf(dimension, naturalKey, touched)}) version
      left join retimed own on own.key = version.key
      left join retimed earlier on earlier.key = previous
      left join retimed later on later.key = next
      where not (${isNew('version.key')})) version
    where lost is not null`;
}

/** The first time that the table `shrunk` has lost, unless all facts were looked up before it. */
export async function firstLostTime(
  db: Queryable,
  shrunk: string,
  { latest }: TimedLookup,
): Promise<string | null> {
  const [{ lost }] = await db.query<{ lost: string | null }>(
    `select min(lost)::text as lost from ${shrunk} where lost <= $1::timestamptz`,
    [latest],
  );
  return lost;
}

/** The facts that hold a key of `shrunk` which their time no longer leads to. Without times, all that might. */
export async function countStaleFacts(
  db: Queryable,
  { facts, column, lookup }: { facts: TableShape; column: TableColumn; lookup: TimedLookup },
  shrunk: string,
  lost: string,
): Promise<number> {
  const time = timeOfFact(lookup, facts);
  // The bare column lets an index or partitions narrow the search. No zone is two days from UTC.
  const stale = time
    ? `fact.${identifier(lookup.timeKeptIn ?? '')} >= ${literal(lost)}::timestamptz - interval '2 days'
       and not (${answersAt('version', time)} and ${isTakenAt('version', time, lookup.onMissing)})`
    : `version.lost <= ${literal(lookup.latest)}::timestamptz`;
  const [{ rows }] = await db.query<{ rows: number }>(
    `select count(*)::float8 as rows from ${qualified(facts)} fact
     join ${shrunk} version on ${holdsKey(column, 'version.key')} where ${stale}`,
  );
  return rows;
}

export async function seesAllRows(db: Queryable, { oid, schema }: TableShape): Promise<boolean> {
  const seen = await db.query(
    `select where has_schema_privilege($2, 'usage') and has_table_privilege($1::oid, 'select')
       and not row_security_active($1::oid)`,
    [oid, schema],
  );
  return seen.length > 0;
}
