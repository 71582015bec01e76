import type { PlanRef } from '../../core/steps.js';
import type { Period } from '../../core/window-spec.js';
import type { Queryable, Session } from '../session.js';
import { literal } from '../sql.js';
import { analysedScratch } from '../staging/scratch.js';

/** A row, as the SQL for each of its columns by name. */
export type RowSql = (column: string) => string;

/** A query, and how to read a row of it under the name `source`. */
export interface RowSource {
  rows: string;
  row: RowSql;
}

/**
 * Conditions, of which a row inside the window meets one, and any other row none. They are never NULL.
 * Each can use an index or prune partitions, which they could not if they were joined by OR.
 */
export type Window = (row: RowSql) => string[];

/** From `from` up to, but not including, `to`. */
export type Span = [from: string, to: string];

export type TimeType = 'date' | 'timestamp' | 'timestamptz';

/** More conditions than this cost more to test than an index saves. */
const mostSpans = 32;
const mostListedGroups = 200;

/** SQL for a value as text that is read back the same under any settings. */
export const asText = (value: string): string => `to_json(${value}) #>> '{}'`;

/** SQL for a value of this type. A cast would round or cut it to the type's size. */
export function typedLiteral(text: string, type: string): string {
  return `(case when false then null::${type} else ${literal(text)} end)`;
}

/** SQL for the first instant at which the zone's clocks show this local time, or a later one. */
export function instantOf(local: string, zone: string): string {
  const inZone = (time: string): string => `((${time}) at time zone ${literal(zone)})`;
  // Of a midnight that comes twice, PostgreSQL takes the second.
  const first = `${inZone(`${local} - interval '1 day'`)} + interval '24 hours'`;
  return `case when ${inZone(first)} = ${local} then ${first} else ${inZone(local)} end`;
}

/** The bounds stand as literals, so that partitions are pruned and statistics used. */
export function inSpans(column: string, spans: Span[]): Window {
  return (row) => {
    const value = row(column);
    const each = spans.map(
      ([from, to]) => `${value} >= ${literal(from)} and ${value} < ${literal(to)}`,
    );
    return [`(${value} is not null and (${each.join(' or ')}))`];
  };
}

/** The days, months or years that these rows fall in. */
export async function periodsOf(
  db: Queryable,
  { rows, row }: RowSource,
  { column, type, per, zone }: { column: string; type: TimeType; per: Period; zone: string },
): Promise<Window> {
  const zoned = type === 'timestamptz';
  const local = zoned
    ? `${row(column)} at time zone ${literal(zone)}`
    : `${row(column)}::timestamp`;
  const edge = (time: string): string => asText(zoned ? instantOf(time, zone) : `${time}::${type}`);
  const found = await db.query<{ span: Span }>(
    `select array[${edge('first')}, ${edge('next')}] as span
     from (select lower(run) as first, upper(run) as next from unnest((
       select range_agg(tsrange(start, start + interval '1 ${per}'))
       from (select distinct date_trunc('${per}', ${local}) as start from (${rows}) source) periods
       where isfinite(start))) run) runs
     order by first`,
  );
  const spans = found.map(({ span }) => span);
  if (spans.length === 0) return () => [];
  if (spans.length <= mostSpans) return inSpans(column, spans);

  // A few wider spans narrow the search, and a binary search of the true ones decides.
  const size = Math.ceil(spans.length / mostSpans);
  const wider = spans.flatMap(([from], at): Span[] =>
    at % size === 0 ? [[from, spans[Math.min(at + size, spans.length) - 1][1]]] : [],
  );
  const edges = `array[${spans.flat().map(literal)}]::${type}[]`;
  return (row) =>
    inSpans(
      column,
      wider,
    )(row).map((near) => `(${near} and width_bucket(${row(column)}, ${edges}) % 2 = 1)`);
}

/** The groups that these rows belong to. NULL is a value like any other. */
export async function groupsOf(
  tx: Session,
  ref: PlanRef,
  { rows, row }: RowSource,
  columns: string[],
): Promise<Window> {
  const fields = columns.map((_, at) => `g${at}`);
  const groups = await analysedScratch(
    tx,
    ref,
    `select distinct ${columns.map((name, at) => `${row(name)} as ${fields[at]}`)} from (${rows}) source`,
  );
  // Only literals prune partitions whatever the join. These types have a text that loses nothing.
  const exact = `'{text,varchar,smallint,integer,bigint,numeric,boolean,uuid,date,timestamp,timestamptz}'::regtype[]`;
  const valuesOf = (field: string): string =>
    `json_agg(distinct ${asText(field)}) filter (
       where ${groups.rows <= mostListedGroups} and pg_typeof(${field}) = any(${exact}))`;
  // IS NOT DISTINCT FROM can use no index and no hash, so each pattern of NULLs has its own condition.
  const patterns = await tx.query<{ nulls: boolean[]; listed: (string[] | null)[] }>(
    `select array[${fields.map((field) => `${field} is null`)}] as nulls,
       json_build_array(${fields.map(valuesOf)}) as listed
     from ${groups.table} group by 1`,
  );
  return (row) =>
    patterns.map(({ nulls, listed }) => {
      const tests = columns.map((name, at) => {
        const [value, own, few] = [row(name), `wanted.${fields[at]}`, listed[at]];
        if (nulls[at]) return `${own} is null and ${value} is null`;
        return `${own} = ${value}${few ? ` and ${value} in (${few.map(literal)})` : ''}`;
      });
      return `exists (select from ${groups.table} wanted where ${tests.join(' and ')})`;
    });
}

export async function hasRowIn(
  db: Queryable,
  { rows, row }: RowSource,
  window: Window,
): Promise<boolean> {
  for (const part of window(row)) {
    const found = await db.query(`select from (${rows}) source where ${part} limit 1`);
    if (found.length > 0) return true;
  }
  return false;
}
