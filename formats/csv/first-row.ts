import { judgeText } from './text-header.js';
import type { TrialRow } from './trial.js';

/** Numbers, dates, times and uuids: what a column's name seldom is. */
const figure = /^[-+($]?[.,]?\d[\d.,:/' TZ+-]*(?:[eE][-+]?\d+)?[%)]?$|^[\da-f]{8}-[\da-f-]{27}$/;
const missing = /^(?:|na|n\/a|nan|null|none|-|\\n)$/i;
const year = /^(?:19|20)\d\d(?:[-/]\d\d){0,2}$/;
const rowsCompared = 100;

export const isFigure = (value: string | null): boolean => figure.test(value?.trim() ?? '');
export const isPresent = (value: string | null): value is string =>
  !missing.test(value?.trim() ?? '');
export const holdsFigures = (column: string[]): boolean =>
  2 * column.filter(isFigure).length > column.length;

/** The values of one field in the rows after `index`. */
export function valuesBelow(rows: TrialRow[], index: number, field: number): string[] {
  const below = rows.slice(index + 1, index + 1 + rowsCompared);
  return below.map(({ values }) => values[field] ?? null).filter(isPresent);
}

/**
 * `names`: words stand above figures. `text`: nothing speaks against a header.
 * `data`: the row is like those below it. The two `likely` verdicts deserve a warning.
 */
export type Verdict = 'names' | 'text' | 'likelyNames' | 'likelyData' | 'data';

/** Judges whether the row at `index` is a header, by comparing each field with those below it. */
export function judgeRow(rows: TrialRow[], index: number): Verdict {
  const verdict = judgeByFigures(rows, index);
  if (verdict !== 'text') return verdict;
  const present = [...rows[index].values.entries()].filter(([, value]) => isPresent(value));
  return judgeText(
    present.map(([, value]) => value ?? ''),
    present.map(([field]) => valuesBelow(rows, index, field)),
  );
}

/** Like `judgeRow`, but takes no hint from how text is written. */
export function judgeByFigures(rows: TrialRow[], index: number): Verdict {
  const row = rows[index];
  const onlyWords = !row.values.some(isFigure);
  const below = rows.slice(index + 1, index + 1 + rowsCompared);
  const figures: string[] = [];
  let names = 0;
  let alike = 0;
  let recurring = 0;
  for (const [field, value] of row.values.entries()) {
    if (!isPresent(value)) continue;
    const column = valuesBelow(rows, index, field);
    const ofFigures = holdsFigures(column);
    if (ofFigures && onlyWords) return 'names';
    if (!isFigure(value)) {
      if (ofFigures) names++;
      else if (column.includes(value)) recurring++;
    } else if (row.quoted[field] && ofFigures && !below.some(({ quoted }) => quoted[field])) {
      names++;
    } else {
      figures.push(value.trim());
      if (ofFigures) alike++;
    }
  }
  const periods = figures.every((value) => year.test(value)) && isOrdered(figures);
  if (names > 0) return figures.length === 0 || periods ? 'names' : 'likelyNames';
  if (figures.length === 0) {
    const lone = row.used === 1 && below[0]?.used > 1;
    return lone || 2 * recurring >= row.used ? 'likelyNames' : 'text';
  }
  if (below.length === 0) return figures.length === row.used ? 'likelyData' : 'likelyNames';
  if (alike === 0) return 'likelyNames';
  const yearsBelow = below[0].values.filter((value) => year.test(value ?? '')).length;
  if (periods && yearsBelow < figures.length) {
    return figures.length > 1 ? 'likelyNames' : 'likelyData';
  }
  const counting = figures.length > 1 && figures.every((value, at) => +value === +figures[0] + at);
  return alike < figures.length || counting ? 'likelyData' : 'data';
}

function isOrdered(values: string[]): boolean {
  const rest = values.slice(1);
  return (
    rest.every((value, at) => value > values[at]) || rest.every((value, at) => value < values[at])
  );
}
