import { identifier } from '../sql.js';
import type { FilledColumn } from '../staging/staged-rows.js';
import type { ComputedColumn } from './catalog.js';

/** Columns beside the table's own, with names that no user's column should have. */
export const place = '"gapfree.place"';
export const isNew = '"gapfree.new"';

/** What a write would make of its table, as queries with the table's columns. */
export interface Outcome {
  /** Ready for SQL. */
  key: string;
  /** The columns whose values can be foreseen. */
  known: string[];
  /** The rows that it adds or changes, each with `isNew`, and a `place` of its own in source order. */
  written: string;
  /** The rows that the table has now. */
  before: string;
  /** Those of them that stay, with their new values. Undefined if the write only adds rows. */
  edited?: string;
}

/** A load's rows, whose `k` rises in source order, and the columns that say which row of the table each is for. */
export interface MatchedRows {
  query: string;
  columns: FilledColumn[];
  naturalKey: FilledColumn[];
}

/** The table, and the names of the columns that the load fills in it. */
export interface Layout {
  columns: ComputedColumn[];
  keyColumn: string;
  filled: string[];
  before: string;
}

export function knownColumns({ columns, keyColumn, filled }: Layout): ComputedColumn[] {
  const unknown = columns
    .filter(({ name, volatile }) => volatile && name !== keyColumn && !filled.includes(name))
    .map(({ name }) => name);
  return columns.filter(({ name, reads }) => ![name, ...reads].some((n) => unknown.includes(n)));
}

/** For rows that are only added. `rows` has the key `k`, and their places in the column `order`. */
export function outcomeOfInsert(
  layout: Layout,
  rows: { query: string; columns: FilledColumn[] },
  order: string,
): Outcome {
  const given = (column: ComputedColumn): string => {
    const source = rows.columns.find(({ name }) => name === column.name);
    // Keys come as bigint, and a hash partition takes only its column's own type.
    if (column.name === layout.keyColumn) return `k::${column.type}`;
    return source ? `${source.staged}::${column.type}` : defaultOf(column);
  };
  const own = [`${order} as ${place}`, `true as ${isNew}`];
  return { ...common(layout), written: complete(layout, given, own, `(${rows.query}) staged`) };
}

/** For a write that was made to a plain copy of the table, which has no defaults. It may have `touched` only some rows. */
export function outcomeOfEdit(
  layout: Layout,
  copy: string,
  rows: MatchedRows,
  touched = copy,
): Outcome {
  const { key, known, before } = common(layout);
  const given = (column: ComputedColumn): string => {
    const value = `copied.${identifier(column.name)}`;
    if (column.name === layout.keyColumn || layout.filled.includes(column.name)) return value;
    return `coalesce(${value}, case when prior.${key} is null then ${defaultOf(column)} end)`;
  };
  const all = (alias: string): string =>
    `row(${known.map((name) => `${alias}.${identifier(name)}`)})::text`;
  const member = rows.naturalKey.map(({ staged }) => staged);
  const written = complete(
    layout,
    given,
    [
      `row_number() over (order by source.first, copied.${key}) as ${place}`,
      `prior.${key} is null as ${isNew}`,
    ],
    `(${touched}) copied
     join (select ${member}, min(k) as first from (${rows.query}) staged group by ${member}) source
       on ${sameMember(rows, 'copied', 'source')}
     left join (${before}) prior on prior.${key} = copied.${key}
     where prior.${key} is null or ${all('prior')} <> ${all('copied')}`,
  );
  const edited = complete(
    layout,
    ({ name }) => `copied.${identifier(name)}`,
    [],
    `(${copy}) copied where copied.${key} in (select ${key} from (${before}) prior)`,
  );
  return { key, known, before, written, edited };
}

export function sameMember({ naturalKey }: MatchedRows, row: string, source: string): string {
  return naturalKey
    .map(({ name, staged }) => `${row}.${identifier(name)} = ${source}.${staged}`)
    .join(' and ');
}

function common(layout: Layout): Pick<Outcome, 'key' | 'known' | 'before'> {
  const known = knownColumns(layout).map(({ name }) => name);
  return { key: identifier(layout.keyColumn), known, before: layout.before };
}

function defaultOf({ expression, type }: ComputedColumn): string {
  return `(${expression ?? 'null'})::${type}`;
}

/** Names the given values as the table does, and works out the generated columns from them. */
function complete(
  layout: Layout,
  given: (column: ComputedColumn) => string,
  own: string[],
  from: string,
): string {
  const known = knownColumns(layout);
  const named = (column: ComputedColumn, value: string): string =>
    `(${value})${column.collation} as ${identifier(column.name)}`;
  const stored = known.filter(({ generated }) => !generated).map((c) => named(c, given(c)));
  const generated = known.filter(({ generated }) => generated).map((c) => named(c, defaultOf(c)));
  return `select ${['*', ...generated]} from (select ${[...own, ...stored]} from ${from}) given`;
}
