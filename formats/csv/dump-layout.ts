import type { ReadOptions } from '../../core/read-options.js';
import { warning } from '../../core/warnings.js';
import type { SampleRow } from '../table/rows.js';
import type { Cursor } from './cursor.js';
import { type Dialect, type Dump, NO_QUOTE, separatedBy } from './dialect.js';
import { hasUtf8Bom } from './encoding.js';
import type { Layout } from './layout.js';
import type { Sample } from './sample.js';
import { tryDialect } from './sample.js';

const QUOTE = 0x22;
const sampleBytes = 64 * 1024;
const delimiters = ['\t', ',', ';', '|'];

/**
 * The layout of a file whose `dialect` is stated. A server writes no titles, padding or trailing
 * delimiters, so none is looked for: whatever resembles them is data.
 */
export async function readDumpLayout(
  cursor: Cursor,
  dump: Dump,
  options: ReadOptions,
): Promise<Layout> {
  const { skipRows = 0, headerRows } = options;
  if (hasUtf8Bom((await cursor.peek(3)).bytes)) cursor.window.index += 3;
  await cursor.skipLines(skipRows);
  const sample = await cursor.peek(sampleBytes);

  const readings = (options.delimiter ? [options.delimiter] : delimiters).map((delimiter) => {
    const dialect = dialectWith(delimiter, sample, dump, options);
    return { dialect, rows: tryDialect(sample, dialect) };
  });
  // A tab in a value is escaped, so a bare one settles it. Commas may be data of a single column.
  const { dialect, rows } =
    readings.find(({ rows }, at) => splits(rows) && (at === 0 || isEven(rows))) ?? readings[0];

  const header = options.header ?? (headerRows !== undefined || hasNamesAboveNumbers(rows));
  const warnings = [];
  if (options.escape !== undefined && options.escape !== '\\') {
    warnings.push(warning('OPTION_IGNORED', '`escape` was ignored, because `dialect` is set.'));
  }
  const joinHeaders = header && headerRows !== undefined && options.joinHeaders;
  return {
    dialect,
    header,
    headerRows: header ? (headerRows ?? 1) : 1,
    joinHeaders,
    skipRows,
    warnings,
  };
}

function dialectWith(delimiter: string, sample: Sample, dump: Dump, options: ReadOptions): Dialect {
  const bare: Dialect = {
    ...separatedBy(delimiter),
    quote: options.quote ? options.quote.charCodeAt(0) : NO_QUOTE,
    backslash: true,
    trim: options.trim ? 'all' : 'none',
    trailing: 0,
    dump,
  };
  if (dump === 'postgres') return bare;
  const dialect = { ...bare, lineEnd: lineEndOf(sample) };
  if (options.quote !== undefined) return dialect;
  const enclosed = { ...dialect, quote: QUOTE };
  return isEnclosed(tryDialect(sample, enclosed)) ? enclosed : dialect;
}

/** MySQL escapes the first character of its line end, and no other. */
function lineEndOf({ bytes, final }: Sample): Dialect['lineEnd'] {
  const text = bytes.toString('latin1').replace(/\\./gs, 'x');
  const whole = final ? text : text.slice(0, text.lastIndexOf('\n') + 1);
  const count = (pattern: RegExp): number => whole.match(pattern)?.length ?? 0;
  const ends = count(/\r\n/g);
  if (ends === 0 || count(/\r/g) > ends) return 'lf';
  const lastIsBare = whole.endsWith('\n') && !whole.endsWith('\r\n');
  return (final ? lastIsBare : count(/\n/g) > 10 * ends) ? 'lf' : 'crlf';
}

/** `ENCLOSED BY` quotes every value of a column. Without it, a quote is data wherever it stands. */
function isEnclosed(rows: SampleRow[]): boolean {
  // The first row may be a header, which is text in every column.
  const body = rows.length > 2 && rows[0].quoted.every(Boolean) ? rows.slice(1) : rows;
  const isQuoted = (field: number): boolean => body.some(({ quoted }) => quoted[field]);
  const columns = rows[0]?.values.map((_, field) => isQuoted(field)) ?? [];
  const agrees = ({ values, quoted }: SampleRow): boolean =>
    values.every((value, field) => value === null || quoted[field] === (columns[field] ?? false));
  return (
    columns.includes(true) &&
    !rows.some(({ broken }) => broken) &&
    (hasNamesAboveNumbers(rows) ? rows.slice(1) : body).every(agrees)
  );
}

const splits = (rows: SampleRow[]): boolean => rows[0]?.values.length > 1;

const isEven = (rows: SampleRow[]): boolean =>
  rows.every(({ values }) => values.length === rows[0].values.length);

function hasNamesAboveNumbers([first, ...body]: SampleRow[]): boolean {
  const holdsNumbers = (field: number): boolean => {
    const column = body.flatMap(({ values }) => values[field] ?? []);
    return column.length > 0 && column.every((value) => /^-?\d[\d.: +-]*$/.test(value));
  };
  return (
    first?.values.every((value) => /^[A-Za-z_\x80-\xff][\w \x80-\xff]*$/.test(value ?? '')) ===
      true && first.values.some((_, field) => holdsNumbers(field))
  );
}
