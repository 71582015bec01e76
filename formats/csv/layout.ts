import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { counted, grouped, quoted } from '../../core/text.js';
import { fileWarning, type Warning } from '../../core/warnings.js';
import { type SampleRow, usedWidth, usualWidth } from '../table/rows.js';
import { judgeTable } from '../table/table.js';
import type { Cursor } from './cursor.js';
import {
  detectDialect,
  fits,
  hasRowNames,
  isUsual,
  mayBeDecimals,
  type Reading,
} from './detect.js';
import { type Dialect, delimiterOf, NO_QUOTE } from './dialect.js';
import { hasUtf8Bom } from './encoding.js';
import {
  refuseOtherContent,
  tellOfDump,
  tellOfForeignDelimiter,
  tellOfHiddenColumns,
} from './foreign.js';
import type { Sample } from './sample.js';

/** The larger samples are for files with very long lines. */
const sampleSizes = [64 * 1024, 1024 * 1024];

/** Where a file's table is, and how it is written. */
export interface Layout {
  dialect: Dialect;
  header: boolean;
  /** The row of names, and those under it that are passed over. */
  headerRows: number;
  /** Whether all those rows give the names. */
  joinHeaders?: boolean;
  /** Whether the header lacks a name for the first column. */
  rowNames?: boolean;
  /** The lines above the table. */
  skipRows: number;
  /** The columns, if they are not as many as the first row's fields. */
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
  const skipRows = Math.max(options.skipRows ?? 0, hint ? 1 : 0);
  await cursor.skipLines(skipRows);

  const sample = await takeSample(cursor);
  const reading = detectDialect(sample, { ...options, delimiter }, name);
  const { dialect, titles, rows, rules } = reading;
  if (skipRows > 0) for (const row of [...titles, ...rows, ...rules]) row.line += skipRows;
  const table = judgeTable(name, 'line', reading, options);
  const { header, head, headerRows, titleLines = skipRows, warnings } = table;
  await cursor.skipLines(titleLines - skipRows);

  if (delimiter === undefined) warnings.push(...tellOfDelimiter(name, reading, header));
  if (reading.quoteGuessed) {
    warnings.push(
      fileWarning(
        'QUOTE_GUESSED',
        name,
        `single quotes were read as enclosing values. Set \`quote\` to ' to say so, or to " if they are data.`,
      ),
    );
  }
  if (options.escape === undefined) warnings.push(...tellOfDump(name, reading, header, options));
  const rowNames = head.length === 1 && hasRowNames(reading);
  if (rowNames && options.header === undefined) {
    warnings.push(
      fileWarning(
        'HEADER_GUESSED',
        name,
        'the header has one name too few, so the first column was taken to be the one without. Set `header` to true to say so.',
      ),
    );
  }

  const joinHeaders = Boolean(options.joinHeaders && options.headerRows && header);
  const widest = joinHeaders
    ? head.toSorted((a, b) => b.values.length - a.values.length)[0]
    : undefined;
  const body = rows.slice(header ? head.length : 1);
  const first = widest ?? rows[0];
  if (header && !rowNames) refuseUnfitHeader(name, first, body, options);
  const { width, trailing } = rowNames
    ? { width: first.values.length + 1, trailing: 0 }
    : findTrailing(first, rows, header);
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
    dialect: Object.assign(dialect, {
      trailing,
      escapeInDoubt,
      headerText,
      ruled: rules.length > 0,
    }),
    header,
    headerRows,
    joinHeaders,
    rowNames,
    skipRows: titleLines,
    width,
    warnings,
  };
}

function tellOfDelimiter(
  file: string,
  { delimiter, rival, rows }: Reading,
  header: boolean,
): Warning[] {
  const tell = (text: string): Warning[] => [fileWarning('DELIMITER_GUESSED', file, text)];
  if (rival !== undefined) {
    return tell(
      `the file was split at ${quoted(delimiter)}, but ${quoted(rival)} also makes a table. Set \`delimiter\` to say which.`,
    );
  }
  if (!isUsual(delimiter)) {
    return tell(
      `the file was split at ${quoted(delimiter)}. Set \`delimiter\` to say so, or to "," if that is data.`,
    );
  }
  if (!header && mayBeDecimals(rows)) {
    return tell(
      `rows such as ${quoted(rows[0].raw)} were read as two columns, but may be numbers with a decimal comma. Set \`delimiter\` to ";" for one column, or to "," for two.`,
    );
  }
  const foreign = tellOfForeignDelimiter(file, rows);
  return foreign.length > 0 ? foreign : tellOfHiddenColumns(file, rows);
}

/** When every row has the same wrong width, the fault is the header's, and not theirs. */
function refuseUnfitHeader(
  file: string,
  header: SampleRow,
  body: SampleRow[],
  options: ReadOptions,
): void {
  if (body.length < 2 || header.broken || body.some((row) => row.broken || fits(row, header)))
    return;
  const fields = usualWidth(body);
  const short = fields < header.values.length;
  if (short && options.shortRows === 'pad') return;
  const remedy = short
    ? 'Set `shortRows` to pad if the rows lack their last values. For a single column, set `delimiter` to a character that the file lacks.'
    : 'Put quotes around the values that hold the delimiter, or set `delimiter` or `escape`. If the line is a title, set `skipRows` to pass over it.';
  throw new GapfreeError(
    'BAD_FILE',
    `No row fits the header. It has ${counted(header.values.length, 'field')}, but the rows under it have ${grouped(fields)}.`,
    { where: { file, line: header.line }, remedy },
  );
}

/** The options that would say what was detected. */
export function optionsOf(
  { dialect, header, headerRows, joinHeaders, skipRows }: Layout,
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
    ...(joinHeaders && { joinHeaders }),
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
function findTrailing(
  first: SampleRow | undefined,
  rows: SampleRow[],
  header: boolean,
): { width?: number; trailing: number } {
  if (!first) return { trailing: 0 };
  const fields = first.values.length;
  const used = Math.min(fields, usedWidth(rows));
  const width = header ? used : Math.max(used, fields - 1);
  return {
    width: width === rows[0].values.length ? undefined : width,
    trailing: Math.max(0, usualWidth(header ? rows.slice(1) : rows) - width),
  };
}
