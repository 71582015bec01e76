import type { ReadOptions } from '../../core/read-options.js';
import { counted, quoted } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { fileWarning } from '../../core/warnings.js';
import type { Cursor } from './cursor.js';
import { detectDialect, mayBeDecimals } from './detect.js';
import { type Dialect, delimiterOf, NO_QUOTE } from './dialect.js';
import { hasUtf8Bom } from './encoding.js';
import { judgeRow } from './first-row.js';
import { refuseOtherContent } from './foreign.js';
import { findHeaderRows } from './header-rows.js';
import type { Sample } from './sample.js';
import { type TrialRow, usualWidth } from './trial.js';

/** The larger samples are for files with very long lines. */
const sampleSizes = [64 * 1024, 1024 * 1024];

/** Where a file's table is, and how it is written. */
export interface Layout {
  dialect: Dialect;
  header: boolean;
  /** The row of names, and those under it that are passed over. */
  headerRows: number;
  /** The lines above the table. */
  skipRows: number;
  /** The columns, if the first row has trailing separators that begin none. */
  width?: number;
  warnings: Warning[];
}

/**
 * Detects the layout from a fixed number of the file's first bytes, so that every piece finds the
 * same. It moves the cursor from the file's beginning to the table's.
 */
export async function readLayout(cursor: Cursor, options: ReadOptions): Promise<Layout> {
  const { window, name } = cursor;
  const start = (await cursor.peek(4096)).bytes;
  const bom = hasUtf8Bom(start) ? 3 : 0;
  window.index = bom;
  const hint = /^("?)sep=([\t -~])\1[,;\t]*(?:[\r\n]|$)/i.exec(start.toString('latin1', bom, 256));
  const delimiter = options.delimiter ?? hint?.[2];
  refuseOtherContent(name, start.subarray(bom), delimiter);
  let skipRows = Math.max(options.skipRows ?? 0, hint ? 1 : 0);
  await cursor.skipLines(skipRows);

  const sample = await takeSample(cursor);
  const { dialect, titles, rows } = detectDialect(sample, { ...options, delimiter }, name);
  const warnings: Warning[] = [];
  if (titles.length > 0) {
    const lines = rows[0].line - 1;
    await cursor.skipLines(lines);
    skipRows += lines;
    warnings.push(
      fileWarning(
        'TITLES_SKIPPED',
        name,
        `passed over ${counted(lines, 'line')} of titles or comments above the table. Set \`skipRows\` to say how many there are.`,
      ),
    );
  }

  const stated = options.header !== undefined || options.headerRows !== undefined;
  const verdict = stated || rows.length === 0 ? 'names' : judgeRow(rows, 0);
  const header = options.header ?? (verdict !== 'data' && verdict !== 'likelyData');
  if (verdict === 'likelyNames' || verdict === 'likelyData') {
    const [taken, other] = header ? ['the header', 'data'] : ['data', 'a header'];
    warnings.push(
      fileWarning(
        'HEADER_GUESSED',
        name,
        `the first row was read as ${taken}, but may be ${other}. Set \`header\` to say which, or \`skipRows\` if it is a title.`,
      ),
    );
  }
  if (!header && delimiter === undefined && mayBeDecimals(rows)) {
    warnings.push(
      fileWarning(
        'DELIMITER_GUESSED',
        name,
        `rows such as ${quoted(rows[0].raw)} were read as two columns, but may be numbers with a decimal comma. Set \`delimiter\` to ";" for one column, or to "," for two.`,
      ),
    );
  }
  const table = { file: name, rows, header, titled: titles.length > 0 };
  const headerRows = findHeaderRows(table, options, warnings);
  const { width, trailing } = findTrailing(rows, header);
  const escapedQuote = `\\${String.fromCharCode(dialect.quote)}`;
  const escapeInDoubt =
    options.escape === undefined &&
    dialect.quote !== NO_QUOTE &&
    !rows.some(({ raw }) => raw.includes(escapedQuote));
  const headerText =
    header && options.header === undefined && rows[0]?.used > 1
      ? Buffer.from(rows[0].raw, 'latin1')
      : undefined;
  return {
    dialect: { ...dialect, trailing, escapeInDoubt, headerText },
    header,
    headerRows,
    skipRows,
    width,
    warnings,
  };
}

/** The options that would say what was detected. */
export function optionsOf(
  { dialect, header, headerRows, skipRows }: Layout,
  given: ReadOptions,
): ReadOptions {
  const quote = dialect.quote === NO_QUOTE ? '' : dialect.quote === 0x27 ? "'" : '"';
  return {
    format: 'csv',
    delimiter: delimiterOf(dialect),
    quote,
    escape: dialect.backslash ? '\\' : quote === "'" ? "'" : '"',
    header,
    ...((headerRows > 1 || given.headerRows) && { headerRows }),
    skipRows,
    ...(given.skipFooter && { skipFooter: given.skipFooter }),
    trim: dialect.trim !== 'none',
  };
}

async function takeSample(cursor: Cursor): Promise<Sample> {
  const [small, large] = sampleSizes;
  const sample = await cursor.peek(small);
  if (sample.final) return sample;
  const lines = sample.bytes.toString('latin1').split(/[\r\n]+/, 8).length;
  return lines < 8 ? cursor.peek(large) : sample;
}

/** Only a file that ends most rows with separators may do so: elsewhere they betray a shifted row. */
function findTrailing(rows: TrialRow[], header: boolean): { width?: number; trailing: number } {
  if (rows.length === 0) return { trailing: 0 };
  const [first, ...body] = rows;
  const fields = first.values.length;
  const used = Math.min(fields, Math.max(...rows.map((row) => row.used)));
  const width = header ? used : Math.max(used, fields - 1);
  return {
    width: width < fields ? width : undefined,
    trailing: Math.max(0, usualWidth(header ? body : rows) - width),
  };
}
