import type { PlannedLookup } from '../../core/planned-lookup.js';
import type { Comparison } from '../target/comparison.js';

/** One lookup over a query of staged rows. */
export interface Search {
  lookup: PlannedLookup;
  /** How the dimension's columns compare. */
  comparison: Comparison;
  rows: string;
  /** The staged column for each entry of `match`. */
  values: string[];
  /** The staged column of `asOf`, if the dimension has versions. */
  time?: string;
  /** A staged column that rises with `k`, and from which a row's record can be found. */
  place: string;
}

/** Scratch tables have the values to match as `v0`, `v1` and so on. */
export function valueColumns({ values }: Search, alias?: string): string[] {
  return values.map((_, at) => (alias ? `${alias}.v${at}` : `v${at}`));
}

/** SQL that selects those columns from the row `staged`, so that they group as the dimension's do. */
export function stagedValues({ lookup, comparison, values }: Search): string[] {
  return lookup.match.map(
    ({ column }, at) => `${comparison.collated(column.name, `staged.${values[at]}`)} as v${at}`,
  );
}

/** SQL: whether the row `staged` has the values of the row `alias`. */
export function sameValues({ values }: Search, alias: string): string {
  return values.map((value, at) => `staged.${value} = ${alias}.v${at}`).join(' and ');
}

/** SQL: whether the row `staged` has all that it takes to look it up. */
export function isSought({ values, time }: Search): string {
  const needed = time ? [...values, time] : values;
  return needed.map((column) => `staged.${column} is not null`).join(' and ');
}

/**
 * A query for the distinct values among the rows `staged` that `rest` selects, with how many `rows`
 * have each, and the `first` key and `place` among them.
 */
export function tally(search: Search, rest: string, more: string[] = []): string {
  const values = stagedValues(search);
  const counts = `count(*) as rows, min(staged.k) as first, min(staged.${search.place}) as place`;
  return `select ${[...values, counts, ...more]} from (${search.rows}) staged ${rest}
    group by ${values.map((_, at) => at + 1)}`;
}
