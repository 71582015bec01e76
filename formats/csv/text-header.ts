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

function isNaming(value: string): boolean {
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
export function judgeText(
  values: string[],
  columns: string[][],
): 'text' | 'likelyNames' | 'likelyData' {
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
