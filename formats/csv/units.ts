import { holdsFigures, isFigure, isPresent, valuesBelow } from './first-row.js';
import type { TrialRow } from './trial.js';

// °, µ, £, €, ² and ³ come as characters from a workbook, and as bytes from a text file.
const symbol = [
  /(?:[kcdmnuMG]|\xc2?\xb5)?(?:[gmlsLJNVAWK]|Wh|Hz|Pa|bar|mol|B)/,
  /(?:\xc2?\xb0|deg ?)[CF]?|[%$\x80€]|\xc2?\xa3|\xe2\x82\xac|EUR|USD|GBP|CHF/,
  /t|h|hrs?|min|sec|ha|ft|in|lbs?|oz|mph|rpm|pp[mb]|psi|dB|kcal|pcs|days|years|count|UTC/,
  /1,?000s|thousands|millions/,
]
  .map(({ source }) => source)
  .join('|');
const power = `(?:${symbol})(?:\\^?-?[123]|\\xc2?[\\xb2\\xb3])?`;
const unit = new RegExp(`^${power}(?:[/ *]${power})*$`);
const bracketed = /^\[([^\]]+)\]$|^\(([^)]+)\)$/;
/** These are also grades, sizes and codes, such as those of withheld figures. */
const alsoData = /^(?:[A-Za-z][123]?|[A-Z]{2}|in|min)$/;
/** Such as `<0.5` and `($5.00)`. */
const amount = /^[^A-Za-z\d]*\d[^A-Za-z]*$/;
const longestUnit = 24;

const mayBeUnit = (value: string): boolean =>
  value.length <= longestUnit && (unit.test(value) || bracketed.test(value));

function isSurelyUnit(value: string): boolean {
  const bare = value.replace(bracketed, '$1$2');
  return unit.test(bare) && !alsoData.test(bare);
}

/**
 * Judges the row under the header. `units`: it has nothing else, and a sure one stands above figures.
 * `words`: doubtful units, or several words, stand above figures. Neither has a figure, or a value
 * that comes again.
 */
export function judgeSecondRow(rows: TrialRow[]): 'units' | 'words' | 'data' {
  if (rows.length < 3 || rows[1].values.some(isFigure)) return 'data';
  const { values } = rows[1];
  const aboveFigures: string[] = [];
  for (const [field, value] of values.entries()) {
    if (!isPresent(value)) continue;
    const column = valuesBelow(rows, 1, field);
    if (column.includes(value)) return 'data';
    if (holdsFigures(column) && !amount.test(value)) aboveFigures.push(value.trim());
  }
  if (values.filter(isPresent).every((value) => mayBeUnit(value.trim()))) {
    if (aboveFigures.some(isSurelyUnit)) return 'units';
    if (aboveFigures.length > 0) return 'words';
  }
  return aboveFigures.length > 1 ? 'words' : 'data';
}
