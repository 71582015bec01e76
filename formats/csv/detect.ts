import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { quoted } from '../../core/text.js';
import { judgeByFigures } from '../table/first-row.js';
import { type Located, locateTable } from '../table/locate.js';
import { isFigure, isPresent, type SampleRow, usualWidth } from '../table/rows.js';
import { type Dialect, NO_QUOTE, separatedBy } from './dialect.js';
import type { Sample } from './sample.js';
import { tryDialect } from './sample.js';

/** Any of these needs no word. The control characters are those of Hive and of ASCII itself. */
const usualDelimiters = [',', ';', '\t', '|', '\x01', '\x02', '\x1f'];
/** Any other delimiter holds one of these. */
const rareMarks = ['~', '^', '|', '::', '@@', '##', '$$', '" "'];
const punctuation = /[~^|+*#@:;!$%&=]+/g;
const singleQuoted = /^'[^'\r\n]*'(?:[,;\t|] ?'[^'\r\n]*')+(?:[\r\n]|$)/;
/** Trimmed first: a pattern that also took the spaces at the end would be quadratic in them. */
const isDecimal = (raw: string): boolean => /^[-+]?\d[\d. ]*(?:,\d+)?$/.test(raw.trim());

/** What one dialect makes of a file's beginning. */
export interface Reading extends Located {
  delimiter: string;
  dialect: Dialect;
  /** The rows that are as wide as the first. */
  fitting: number;
  /** Another delimiter that came close. */
  rival?: string;
  /** Single quotes were inferred from values alone. */
  quoteGuessed?: boolean;
}

interface Search {
  sample: Sample;
  text: string;
  options: ReadOptions;
}

export const isUsual = (delimiter: string): boolean => usualDelimiters.includes(delimiter);

/** Chooses the dialect under which the sample is most like a table. Options are taken as given. */
export function detectDialect(sample: Sample, options: ReadOptions, file: string): Reading {
  const text = sample.bytes.toString('latin1');
  const read = (delimiter: string): Reading => bestQuoting({ sample, text, options }, delimiter);
  if (options.delimiter !== undefined) return read(options.delimiter);
  if (options.decimal === ',' && mayBeDecimals(read(',').rows)) return read(';');

  const firstLine = /[^\r\n]+/.exec(text)?.[0] ?? '';
  const present = usualDelimiters.filter((one) => text.includes(one)).concat(rareDelimiters(text));
  const inFirstLine = present.filter((one) => firstLine.includes(one));
  const obvious = inFirstLine.length === 1 ? read(inFirstLine[0]) : undefined;
  if (obvious && isPerfect(obvious) && (present.length === 1 || debris(obvious, present) === 0)) {
    return obvious;
  }

  const readings = [...new Set([',', ...present])].map((one) =>
    one === obvious?.delimiter ? obvious : read(one),
  );
  const tables = readings.filter(isTable);
  return tables.length > 0 ? bestDelimiter(tables, file) : oneColumn(readings, read, file);
}

/** Whether rows that were split at commas may as well be one column of numbers. */
export function mayBeDecimals(rows: SampleRow[]): boolean {
  return rows.every(({ raw }) => isDecimal(raw)) && rows.some(({ values }) => values.length > 1);
}

export function fits(row: SampleRow, first: SampleRow): boolean {
  return !row.broken && row.used <= first.values.length && row.values.length >= first.used;
}

/** R writes no name above the names of its rows. Each sign here tells them from a stray comma. */
export function hasRowNames({ rows, delimiter }: Reading): boolean {
  const [header] = rows;
  if (rows.length < 3 || header.used < 2 || rows[1].values.length !== header.values.length + 1)
    return false;
  const body = rows.slice(1);
  const quotes = header.quoted[0] && body.every(({ quoted }) => quoted[0]);
  const labelled = ({ values, raw, broken }: SampleRow, at: number): boolean =>
    !broken &&
    values.length === header.values.length + 1 &&
    values[0] !== null &&
    !raw.includes(`\\${delimiter}`) &&
    (quotes || !isFigure(values[0]) || (delimiter !== ',' && values[0] === String(at + 1)));
  const strayCommas = delimiter === ',' && body.every(({ raw }) => /\d,\d{2,3}\b|, /.test(raw));
  return (
    body.every(labelled) &&
    body.some(({ used }) => used > header.values.length) &&
    new Set(body.map(({ values }) => values[0])).size === body.length &&
    (quotes ||
      (!strayCommas &&
        !header.values.some(isFigure) &&
        body.every(({ values }) => values.slice(1).some(isFigure))))
  );
}

/** Punctuation that most lines share, such as `~` or `~|~`, and spaces between quoted names. */
function rareDelimiters(text: string): string[] {
  if (!rareMarks.some((mark) => text.includes(mark))) return [];
  const lines = text
    .split(/[\r\n]+/, 30)
    .filter(Boolean)
    .map((line) => line.slice(0, 4096));
  if (lines.length < 2) return [];
  const probes = [lines[0], lines[lines.length >> 1]];
  const runs = new Set(probes.flatMap((line) => line.match(punctuation) ?? []));
  const plausible = (run: string): boolean => {
    if (run === '|' || run.length > 5 || !rareMarks.some((mark) => run.includes(mark)))
      return false;
    const holders = lines.filter((line) => line.includes(run));
    // Among data, `|+` may begin a phone number, and `||` enclose an empty value.
    const shown = run.length === 1 || !/\d/.test(holders[0]) || holders[0].split(run).length > 2;
    return shown && 2 * holders.length > lines.length;
  };
  return [
    ...[...runs].filter(plausible).slice(0, 4),
    ...(/^"[^"]*" "/.test(lines[0]) ? [' '] : []),
  ];
}

const misfits = ({ rows, fitting }: Reading): number => rows.length - fitting;
const widthOf = ({ rows }: Reading): number => rows[0].values.length;
const isPerfect = (reading: Reading): boolean =>
  reading.titles.length === 0 && misfits(reading) === 0 && isTable(reading);

function isTable(reading: Reading): boolean {
  const { rows, titles, delimiter, fitting } = reading;
  if (rows.length === 0 || rows[0].broken || rows[0].values.length < 2) return false;
  if (isUsual(delimiter)) {
    if (fitting === rows.length && rows[0].used > 1) return true;
    return (
      usualWidth(rows) > 1 || 2 * rows.filter((row) => row.values.length > 1).length >= rows.length
    );
  }
  const even =
    (fitting > 1 && misfits(reading) <= Math.max(1, rows.length / 10)) || hasRowNames(reading);
  return even && rows[0].used > 1 && (titles.length === 0 || judgeByFigures(rows, 0) === 'names');
}

/** The rows that fit. The fractions settle ties. */
function scoreOf({ fitting, delimiter }: Reading): number {
  if (delimiter.length > 1) return fitting + 0.5 + delimiter.length / 100;
  if (!isUsual(delimiter)) return fitting - 0.25;
  // Values seldom hold a tab or another control character.
  return delimiter < ' ' ? fitting + 0.25 : fitting;
}

/** The unquoted values that hold another delimiter, other than as a decimal comma. */
function debris({ rows }: Reading, others: string[]): number {
  const marks = [...usualDelimiters, ...others];
  let count = 0;
  for (const { values, quoted } of rows) {
    for (const [at, value] of values.entries()) {
      if (value && !quoted[at] && marks.some((mark) => value.includes(mark)) && !isFigure(value))
        count++;
    }
  }
  return count;
}

function bestDelimiter(tables: Reading[], file: string): Reading {
  const most = Math.max(...tables.map(({ fitting }) => fitting));
  const close = tables.filter(({ fitting }) => fitting >= 0.9 * most - 1);
  if (close.length === 1) return close[0];
  const delimiters = close.map(({ delimiter }) => delimiter);
  const [cleanest, next] = close
    .map((reading) => ({ reading, debris: debris(reading, delimiters) }))
    .sort((a, b) => a.debris - b.debris);
  if (2 * cleanest.debris < next.debris) return cleanest.reading;

  const [best, second] = close.sort((a, b) => scoreOf(b) - scoreOf(a));
  if (scoreOf(best) === scoreOf(second)) {
    const leaders = close.filter((reading) => scoreOf(reading) === scoreOf(best));
    throw ambiguous(
      file,
      `The file splits equally well at ${leaders.map(nameOf).join(' and at ')}.`,
      'Set `delimiter` to the one that separates its columns.',
    );
  }
  const near =
    second.fitting >= 0.9 * best.fitting &&
    second.titles.length <= best.titles.length &&
    !best.delimiter.includes(second.delimiter) &&
    (isUsual(second.delimiter) || widthOf(second) > widthOf(best));
  return near ? { ...best, rival: second.delimiter } : best;
}

/** No delimiter makes a table. The first reading is that of commas. */
function oneColumn(
  readings: Reading[],
  read: (delimiter: string) => Reading,
  file: string,
): Reading {
  const doubtful = readings.find(
    ({ doubtful, rows, delimiter }) =>
      doubtful && isUsual(delimiter) && rows.slice(1).every(({ values }) => values.length > 1),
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

function bestQuoting(search: Search, delimiter: string): Reading {
  const { text, options } = search;
  if (options.quote !== undefined) return bestEscape(search, delimiter, options.quote);
  if (singleQuoted.test(text)) return bestEscape(search, delimiter, "'");
  const double = bestEscape(search, delimiter, '"');
  const opens =
    text.includes("'") &&
    ['\n', '\r', delimiter, `${delimiter} `].some((before) => text.includes(`${before}'`));
  if (!opens || double.rows.some(({ quoted }) => quoted.includes(true))) return double;

  const single = bestEscape(search, delimiter, "'");
  const gain = single.fitting - double.fitting;
  const wins = gain > 0 ? misfits(single) === 0 : gain === 0 && quotesWholeColumn(single);
  return wins ? { ...single, quoteGuessed: true } : double;
}

function quotesWholeColumn({ rows }: Reading): boolean {
  const body = rows.slice(1);
  const isWhole = (at: number): boolean =>
    body.some(({ quoted }) => quoted[at]) &&
    body.every(({ quoted, values }) => quoted[at] || !isPresent(values[at] ?? null));
  return (
    !rows.some(({ broken }) => broken) &&
    body.length > 0 &&
    body[0].values.some((_, at) => isWhole(at))
  );
}

function bestEscape(search: Search, delimiter: string, quote: string): Reading {
  const { text, options } = search;
  const plain = bestPadding(search, delimiter, quote, options.escape === '\\');
  if (options.escape !== undefined || quote === '' || !text.includes(`\\${quote}`)) return plain;
  const escaped = bestPadding(search, delimiter, quote, true);
  // Quotes that are read the wrong way expose separators that have no padding.
  const padded = [plain, escaped].filter(({ dialect }) => dialect.trim !== 'none');
  if (padded.length === 1) return padded[0];
  const gain = escaped.fitting - plain.fitting;
  if (gain === 0) return escapesEveryBareQuote(plain, quote) ? escaped : plain;
  return gain > 0 && misfits(escaped) <= misfits(plain) ? escaped : plain;
}

function escapesEveryBareQuote({ rows }: Reading, quote: string): boolean {
  const holders = rows.flatMap((row) =>
    row.values.flatMap((value, at) => (value?.includes(quote) ? [{ value, row, at }] : [])),
  );
  const escaped = ({ value, row, at }: (typeof holders)[number]): boolean =>
    !row.quoted[at] && !value.replaceAll(`\\${quote}`, '').includes(quote);
  return holders.length > 0 && holders.every(escaped);
}

function bestPadding(
  { sample, text, options }: Search,
  delimiter: string,
  quote: string,
  backslash: boolean,
): Reading {
  const { delimiter: byte, longDelimiter } = separatedBy(delimiter);
  const read = (trim: Dialect['trim']): Reading => {
    const dialect: Dialect = {
      delimiter: byte,
      longDelimiter,
      quote: quote === '' ? NO_QUOTE : quote.charCodeAt(0),
      backslash,
      trim,
      trailing: 0,
    };
    return readWith(sample, delimiter, dialect, options);
  };
  if (options.trim !== undefined) return read(options.trim ? 'all' : 'none');
  const plain = read('none');
  if (!text.includes(`${delimiter} `) && !text.includes(` ${delimiter}`)) return plain;
  // Often those spaces are all inside quotes, and another reading would find the same rows.
  const isBare = plain.titles.length + plain.rules.length === 0 && !plain.rows.some(hasPadding);
  if (isBare && !isPadded(plain)) return plain;
  const trimmed = read('padding');
  // A list with rules is laid out for the eye, and pads only the values that are short.
  if (trimmed.rules.length === 0 && !isPadded(trimmed)) return plain;
  // Some writers put the padding inside the quotes.
  return trimmed.rows.some(({ raw }) => raw.includes(`${delimiter}${quote} `))
    ? read('all')
    : trimmed;
}

function hasPadding({ values, quoted }: SampleRow): boolean {
  const isPaddedAt = (value: string | null, at: number): boolean =>
    value !== null && !quoted[at] && (value.startsWith(' ') || value.endsWith(' '));
  return values.some(isPaddedAt);
}

/** Whether every separator has a space beside it. Below the first row, an opening quote will do. */
function isPadded({ rows, dialect, delimiter }: Reading): boolean {
  if (delimiter === ' ' || !(rows[0]?.used > 1)) return false;
  return rows.every(({ raw }, row) => {
    const bare = dialect.backslash ? raw.replace(/\\./g, 'x') : raw;
    const parts = bare.replace(/"( ?)[^"]*"/g, '$1"').split(delimiter);
    if (parts.at(-1) === '') parts.pop();
    const padded = row === 0 ? /^ / : /^[ "]/;
    return parts.slice(1).every((part, at) => padded.test(part) || parts[at].endsWith(' '));
  });
}

function readWith(
  sample: Sample,
  delimiter: string,
  dialect: Dialect,
  options: ReadOptions,
): Reading {
  const { titles, rows, rules, doubtful } = locateTable(tryDialect(sample, dialect), options);
  const boxed =
    delimiter === '|' && rules.length > 0 && rows.every(({ raw }) => raw.startsWith('|'));
  if (boxed && !dialect.boxed) return readWith(sample, delimiter, { ...dialect, boxed }, options);
  const fitting = rows.filter((row) => fits(row, rows[0])).length;
  return { delimiter, dialect, titles, rows, rules, doubtful, fitting };
}

const nameOf = ({ delimiter }: Reading): string => quoted(delimiter);

function ambiguous(file: string, problem: string, remedy: string): GapfreeError {
  return new GapfreeError('BAD_FILE', problem, { where: { file }, remedy });
}
