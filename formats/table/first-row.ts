import {
  holdsFigures,
  isFigure,
  isPresent,
  rowsCompared,
  type SampleRow,
  valuesBelow,
} from './rows.js';

const year = /^(?:19|20)\d\d(?:[-/]\d\d){0,2}$/;

/**
 * `names`: words stand above figures. `text`: nothing speaks against a header.
 * `data`: the row is like those below it. The two `likely` verdicts deserve a warning.
 */
export type Verdict = 'names' | 'text' | 'likelyNames' | 'likelyData' | 'data';

/** Judges whether the row at `index` is a header, by comparing each field with those below it. */
export function judgeRow(rows: SampleRow[], index: number): Verdict {
  const verdict = judgeByFigures(rows, index);
  if (verdict !== 'text') return verdict;
  const present = [...rows[index].values.entries()].filter(([, value]) => isPresent(value));
  return judgeText(
    present.map(([, value]) => value ?? ''),
    present.map(([field]) => valuesBelow(rows, index, field)),
  );
}

/** Like `judgeRow`, but takes no hint from how text is written. */
export function judgeByFigures(rows: SampleRow[], index: number): Verdict {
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

/** Whether a row's figures are a run of years or dates, as in `land,2030,2031`. */
export function namesPeriods({ values }: SampleRow): boolean {
  const figures = values.filter(isFigure).map((value) => value?.trim() ?? '');
  return figures.length > 1 && figures.every((value) => year.test(value)) && isOrdered(figures);
}

function isOrdered(values: string[]): boolean {
  const rest = values.slice(1);
  return (
    rest.every((value, at) => value > values[at]) || rest.every((value, at) => value < values[at])
  );
}

/** Words that name columns, in the languages that exports most often have. */
const namingWords = new Set(
  `id key code name first last surname title label type kind class category group status state
  description text value comment comments note notes memo tag tags email mail phone url link address
  street city town country region county language user customer product item company department team
  role gender color colour source target from to word question answer column field
  vorname nachname stadt ort land bezeichnung nom ville pays nombre ciudad nome naam navn namn`.split(
    /\s+/,
  ),
);
const address = /^(?:[^\s@]+@[^\s@]+\.\w+|https?:\/\/\S+)$/;
/** Lower-case words are what names look like too, so it takes more rows to cast doubt on them. */
const rowsNeeded = { lowerCase: 8, other: 2 };

/** The same for `Oslo` and `New York`, or for `AB-12` and `C-345`. */
function styleOf(value: string): string {
  if (address.test(value)) return 'address';
  if (/\d/.test(value)) return 'code';
  if (/^[^A-Z]+$/.test(value)) return 'lower';
  return /[a-z]/.test(value) ? 'mixed' : 'upper';
}

export function isNaming(value: string): boolean {
  const words = value.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
  return words.split(/[\s_.-]+/).some((word) => namingWords.has(word));
}

/** Whether it is new to a column whose values nearly all come more than once. */
function standsOut(value: string, column: string[]): boolean {
  const single = column.filter((one) => column.indexOf(one) === column.lastIndexOf(one));
  return (
    column.length >= rowsNeeded.lowerCase &&
    20 * single.length < column.length &&
    !column.includes(value)
  );
}

/** Judges a first row of text above columns of text. `columns` has what is below each value. */
function judgeText(values: string[], columns: string[][]): 'text' | 'likelyNames' | 'likelyData' {
  const styles = values.map((value) => styleOf(value.trim()));
  const blendsIn = (at: number): boolean =>
    2 * columns[at].filter((value) => styleOf(value.trim()) === styles[at]).length >=
    columns[at].length;
  if (styles.some((style, at) => style === 'address' && blendsIn(at))) return 'likelyData';
  if (values.some(isNaming)) return 'text';
  if (values.some((value, at) => standsOut(value, columns[at]))) return 'text';
  const needed = styles.every((style) => style === 'lower')
    ? rowsNeeded.lowerCase
    : rowsNeeded.other;
  const enough = columns.some(({ length }) => length >= needed);
  return enough && values.every((_, at) => blendsIn(at)) ? 'likelyNames' : 'text';
}
