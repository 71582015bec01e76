import { holdsFigures, isFigure, isPresent, valuesBelow } from './first-row.js';
import type { TrialRow } from './trial.js';

// °, µ, £, €, ² and ³ come as characters from a workbook, and as bytes from a text file.
const symbol = [
  /(?:[kcdmnuMG]|\xc2?\xb5)?(?:[gmlsLJNVAWK]|Wh|Hz|Pa|bar|mol|B)/,
  /(?:\xc2?\xb0|deg ?)[CF]?|[%$\x80€]|\xc2?\xa3|\xe2\x82\xac|EUR|USD|GBP|CHF/,
  /t|h|hrs?|min|sec|ha|ft|in|lbs?|oz|mph|rpm|pp[mb]|psi|dB|kcal|pcs|days|years|count|UTC/,
]
  .map(({ source }) => source)
  .join('|');
const power = `(?:${symbol})(?:\\^?-?[123]|\\xc2?[\\xb2\\xb3])?`;
const unit = new RegExp(`^(?:${power}(?:[/ *]${power})*|\\[[^\\]]+\\]|\\([^)]+\\))$`);
const longestUnit = 24;

const isUnit = (value: string): boolean => value.length <= longestUnit && unit.test(value.trim());

/** 2 if the row under the names holds units, else 1. Adds a warning where that is a guess. */
export function findHeaderRows(rows: TrialRow[], name: string, warnings: string[]): number {
  const verdict = judgeSecondRow(rows);
  if (verdict === 'units') {
    warnings.push(
      `${name}: passed over the row of units under the header. Set \`headerRows\` to 2 to say so, or to 1 if it is data.`,
    );
  } else if (verdict === 'words') {
    warnings.push(
      `${name}: the row under the header was read as data, but may hold units or labels. Set \`headerRows\` to 2 to pass over it, or to 1 if it is data.`,
    );
  }
  return verdict === 'units' ? 2 : 1;
}

/**
 * Judges the row under the header. `units`: it has nothing else, and some stand above figures.
 * `words`: several words stand above figures. Neither has a figure, or a value that comes again.
 */
function judgeSecondRow(rows: TrialRow[]): 'units' | 'words' | 'data' {
  if (rows.length < 3 || rows[1].values.some(isFigure)) return 'data';
  const { values } = rows[1];
  let aboveFigures = 0;
  for (const [field, value] of values.entries()) {
    if (!isPresent(value)) continue;
    const column = valuesBelow(rows, 1, field);
    if (column.includes(value)) return 'data';
    if (holdsFigures(column)) aboveFigures++;
  }
  if (aboveFigures > 0 && values.filter(isPresent).every(isUnit)) return 'units';
  return aboveFigures > 1 ? 'words' : 'data';
}
