import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { quoted } from '../../core/text.js';
import { type Dialect, delimiterOf, NO_QUOTE, separatedBy } from './dialect.js';
import { isFigure } from './first-row.js';
import type { Sample } from './sample.js';
import { findTitles } from './titles.js';
import { type TrialRow, tryDialect, usualWidth } from './trial.js';

const delimiters = [',', ';', '\t', '|'];
const singleQuoted = /^'[^'\r\n]*'(?:[,;\t|] ?'[^'\r\n]*')+(?:[\r\n]|$)/;
/** Trimmed first: a pattern that also took the spaces at the end would be quadratic in them. */
const isDecimal = (raw: string): boolean => /^[-+]?\d[\d. ]*(?:,\d+)?$/.test(raw.trim());

/** What one dialect makes of a file's beginning. */
export interface Reading {
  dialect: Dialect;
  titles: TrialRow[];
  /** From the header on. */
  rows: TrialRow[];
  /** The rows that are as wide as the first. */
  fitting: number;
  doubtful?: boolean;
}

/** Chooses the dialect under which the sample is most like a table. Options are taken as given. */
export function detectDialect(sample: Sample, options: ReadOptions, file: string): Reading {
  const text = sample.bytes.toString('latin1');
  const read = (delimiter: string): Reading => readWith(sample, text, delimiter, options);
  if (options.delimiter !== undefined) return read(options.delimiter);

  const readings = delimiters.filter((one) => one === ',' || text.includes(one)).map(read);
  const tables = readings.filter(isTable);
  if (options.decimal === ',' && mayBeDecimals(readings[0].rows)) return read(';');
  if (tables.length > 0) return best(tables, file);

  const doubtful = readings.find(
    ({ doubtful, rows }) => doubtful && rows.slice(1).every(({ values }) => values.length > 1),
  );
  if (doubtful) {
    throw ambiguous(
      file,
      `The first line has no ${nameOf(doubtful)}, but every later line has. It may be a title, or the header of a single column.`,
      'Set `skipRows` to pass over a title. For a single column, set `delimiter` to a character that the file lacks.',
    );
  }
  const [commas] = readings;
  const body = commas.rows.slice(1);
  const split = body.some(({ values }) => values.length > 1);
  const numbers = body.every(({ raw, values }) => values.length === 1 || isDecimal(raw));
  return commas.rows[0]?.values.length === 1 && split && numbers ? read(';') : commas;
}

/** Whether rows that were split at commas may as well be one column of numbers. */
export function mayBeDecimals(rows: TrialRow[]): boolean {
  return rows.every(({ raw }) => isDecimal(raw)) && rows.some(({ values }) => values.length > 1);
}

function readWith(sample: Sample, text: string, delimiter: string, options: ReadOptions): Reading {
  const quote = options.quote ?? (singleQuoted.test(text) ? "'" : '"');
  const read = (dialect: Dialect): Reading => {
    const all = tryDialect(sample, dialect);
    const { count, doubtful } =
      options.skipRows === undefined
        ? findTitles(all, options.header === false)
        : { count: 0, doubtful: false };
    const rows = all.slice(count);
    const fitting = rows.filter((row) => fits(row, rows[0])).length;
    return { dialect, titles: all.slice(0, count), rows, fitting, doubtful };
  };
  const mayBePadded = text.includes(`${delimiter} `) || text.includes(` ${delimiter}`);
  const readEscaped = (backslash: boolean): Reading => {
    const dialect: Dialect = {
      ...separatedBy(delimiter),
      quote: quote === '' ? NO_QUOTE : quote.charCodeAt(0),
      backslash,
      trim: options.trim ? 'all' : 'none',
      trailing: 0,
    };
    if (options.trim !== undefined || !mayBePadded) return read(dialect);
    const trimmed = read({ ...dialect, trim: 'padding' });
    if (!isPadded(trimmed)) return read(dialect);
    // Some writers put the padding inside the quotes.
    const inside = trimmed.rows.some(({ raw }) => raw.includes(`${delimiter}${quote} `));
    return inside ? read({ ...dialect, trim: 'all' }) : trimmed;
  };

  const plain = readEscaped(options.escape === '\\');
  if (options.escape !== undefined || quote === '' || !text.includes(`\\${quote}`)) return plain;
  const escaped = readEscaped(true);
  // Quotes that are read the wrong way expose separators that have no padding.
  const padded = [plain, escaped].filter(({ dialect }) => dialect.trim !== 'none');
  if (padded.length === 1) return padded[0];
  const gain = escaped.fitting - plain.fitting;
  if (gain === 0) return escapesEveryBareQuote(plain, quote) ? escaped : plain;
  return gain > 0 && misfits(escaped) <= misfits(plain) ? escaped : plain;
}

const misfits = ({ rows, fitting }: Reading): number => rows.length - fitting;

function fits(row: TrialRow, first: TrialRow): boolean {
  const width = first.values.length;
  return !row.broken && row.used <= width && row.values.length >= first.used;
}

function escapesEveryBareQuote({ rows }: Reading, quote: string): boolean {
  const holders = rows.flatMap((row) =>
    row.values.flatMap((value, at) => (value?.includes(quote) ? [{ value, row, at }] : [])),
  );
  const escaped = ({ value, row, at }: (typeof holders)[number]): boolean =>
    !row.quoted[at] && !value.replaceAll(`\\${quote}`, '').includes(quote);
  return holders.length > 0 && holders.every(escaped);
}

/** Whether every separator has a space beside it. Below the first row, an opening quote will do. */
function isPadded({ rows, dialect }: Reading): boolean {
  const delimiter = delimiterOf(dialect);
  if (delimiter === ' ' || !(rows[0]?.used > 1)) return false;
  return rows.every(({ raw }, row) => {
    const bare = dialect.backslash ? raw.replace(/\\./g, 'x') : raw;
    const parts = bare.replace(/"( ?)[^"]*"/g, '$1"').split(delimiter);
    if (parts.at(-1) === '') parts.pop();
    const padded = row === 0 ? /^ / : /^[ "]/;
    return parts.slice(1).every((part, at) => padded.test(part) || parts[at].endsWith(' '));
  });
}

function isTable({ rows }: Reading): boolean {
  if (rows.length === 0 || rows[0].broken || rows[0].values.length < 2) return false;
  return (
    usualWidth(rows) > 1 || 2 * rows.filter((row) => row.values.length > 1).length >= rows.length
  );
}

function best(tables: Reading[], file: string): Reading {
  const most = Math.max(...tables.map(({ fitting }) => fitting));
  const close = tables.filter(({ fitting }) => fitting >= 0.9 * most - 1);
  if (close.length === 1) return close[0];
  const [first, second] = close
    .map((reading) => ({ reading, leftovers: leftovers(reading) }))
    .sort((a, b) => a.leftovers - b.leftovers);
  if (2 * first.leftovers < second.leftovers) return first.reading;

  const leaders = close.filter(({ fitting }) => fitting === most);
  const tabs = leaders.find(({ dialect }) => dialect.delimiter === 0x09);
  if (leaders.length === 1 || tabs) return tabs ?? leaders[0];
  throw ambiguous(
    file,
    `The file splits equally well at ${leaders.map(nameOf).join(' and at ')}.`,
    'Set `delimiter` to the one that separates its columns.',
  );
}

/** The unquoted values that hold another delimiter, other than as a decimal comma. */
function leftovers({ rows }: Reading): number {
  return rows.flatMap((row) =>
    row.values.filter(
      (value, at) => !row.quoted[at] && /[,;\t|]/.test(value ?? '') && !isFigure(value),
    ),
  ).length;
}

const nameOf = ({ dialect }: Reading): string => quoted(delimiterOf(dialect));

function ambiguous(file: string, problem: string, remedy: string): GapfreeError {
  return new GapfreeError('BAD_FILE', problem, { where: { file }, remedy });
}
