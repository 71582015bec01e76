import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { Warning } from '../../core/warnings.js';
import { fileWarning, warning } from '../../core/warnings.js';
import { judgeByFigures, namesPeriods } from './first-row.js';
import {
  holdsFigures,
  isFigure,
  isNumbering,
  isPresent,
  isRule,
  type SampleRow,
  valuesBelow,
} from './rows.js';

interface TableStart {
  file: string;
  /** From the first row of the table on. */
  rows: SampleRow[];
  header: boolean;
  /** Whether rows above it were taken for titles. */
  titled: boolean;
}

/** The row of names and those to pass over under it. Adds a warning for whatever is in doubt. */
export function findHeaderRows(
  start: TableStart,
  { headerRows, joinHeaders }: ReadOptions,
  warnings: Warning[],
): number {
  const { file, rows, header } = start;
  if (joinHeaders && !(header && headerRows)) {
    warnings.push(
      warning(
        'OPTION_IGNORED',
        '`joinHeaders` was ignored, because it needs a header and `headerRows`.',
      ),
    );
  }
  if (!header) {
    if (headerRows)
      warnings.push(
        warning('OPTION_IGNORED', '`headerRows` was ignored, because `header` is false.'),
      );
    return 1;
  }
  if (headerRows) {
    const last = rows[headerRows - 1];
    if (headerRows > 1 && last && !isRule(last.raw) && !namesPeriods(last)) {
      checkLastRow({ ...start, titled: start.titled && !joinHeaders }, headerRows - 1, warnings);
    }
    return headerRows;
  }
  const verdict = judgeSecondRow(rows);
  if (verdict === 'units') {
    warnings.push(
      fileWarning(
        'SECOND_HEADER',
        file,
        `passed over the row of units under the header. Set \`headerRows\` to 2 to say so, or to 1 if it is data.`,
      ),
    );
  } else if (verdict === 'words') {
    warnings.push(
      fileWarning(
        'SECOND_HEADER',
        file,
        `the row under the header was read as data, but may hold units or labels. Set \`headerRows\` to 2 to pass over it, or to 1 if it is data. If it holds the names, set \`skipRows\`.`,
      ),
    );
  }
  return verdict === 'units' ? 2 : 1;
}

/**
 * Names each column from all the rows of a header. A group's name covers the empty cells to its
 * right, as far as the group above it goes.
 */
export function joinNames(header: string[][]): string[] {
  const rows = header.filter((cells) => !isRule(cells.join()));
  let path: string[] = [];
  return header[0].map((_, column) => {
    const cells = rows.map((row) => row[column]);
    const first = cells.findIndex((cell) => cell !== '');
    if (first < 0) return '';
    path = cells.map((cell, row) => (row < first ? (path[row] ?? '') : cell));
    return path.filter((part, row) => part !== '' && part !== path[row - 1]).join(' ');
  });
}

/** A stated header reaches into the data if a file has a shorter one, or its top was taken for a title. */
function checkLastRow({ file, rows, titled }: TableStart, last: number, warnings: Warning[]): void {
  const verdict = judgeByFigures(rows, last);
  if (titled && verdict !== 'names') {
    throw new GapfreeError(
      'BAD_FILE',
      'The file seems to begin with a title, which may be one of the rows that `headerRows` counts.',
      {
        where: { file },
        remedy: 'Set `skipRows` to the lines above the header, or to 0 if there are none.',
      },
    );
  }
  if (verdict !== 'names' && rows[last].values.some(isFigure)) {
    warnings.push(
      fileWarning(
        'SECOND_HEADER',
        file,
        `\`headerRows\` passed over row ${last + 1} of the table, which looks like data.`,
      ),
    );
  }
}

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

/** Whether the second row is `1,2,3`, although some column holds no other figure. */
function numbersColumns(rows: SampleRow[]): boolean {
  const isText = (column: string[]): boolean => column.length > 1 && !column.some(isFigure);
  const [, second] = rows;
  return (
    second.used > 2 &&
    isNumbering(second) &&
    second.values.some((_, field) => isText(valuesBelow(rows, 1, field)))
  );
}

/**
 * Judges the row under the header. `units`: it has nothing else, and a sure one stands above figures.
 * `words`: doubtful units, or several words, stand above figures. Neither has a figure, or a value
 * that comes again.
 */
function judgeSecondRow(rows: SampleRow[]): 'units' | 'words' | 'data' {
  if (rows.length < 3) return 'data';
  if (rows[1].values.some(isFigure)) return numbersColumns(rows) ? 'words' : 'data';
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
