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
  const needed = styles.every((style) => style === 'lower')
    ? rowsNeeded.lowerCase
    : rowsNeeded.other;
  const enough = columns.some(({ length }) => length >= needed);
  return enough && values.every((_, at) => blendsIn(at)) ? 'likelyNames' : 'text';
}
