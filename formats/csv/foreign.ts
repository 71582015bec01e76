import { isUtf8 } from 'node:buffer';
import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { quoted } from '../../core/text.js';
import { fileWarning, type Warning } from '../../core/warnings.js';
import { isNaming } from '../table/first-row.js';
import { isFigure, type SampleRow } from '../table/rows.js';
import { fits, type Reading } from './detect.js';

/** Control characters other than white space and those that serve as separators. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const controls = /[\x00-\x08\x0e-\x1b]/g;

/** A name such as `<table>` or `<title>` may begin a header too, but a delimiter follows it there. */
const markup =
  /^\s*(?:<(?:\?xml|!doctype|!--|html|(?:table|head|body|meta|style|workbook)(?:\s|>(?![,;\t|])))|MIME-Version: 1)/i;

/** Refuses a file whose beginning shows that it is not delimited text. */
export function refuseOtherContent(file: string, start: Buffer, delimiter?: string): void {
  const head = start.toString('latin1', 0, 4096);
  // Hive separates fields with these bytes. In binary files they do not come evenly, line by line.
  const hive = ['\x01', '\x02'].find((byte) => head.includes(byte) && isEvenlySplit(head, byte));
  const separator = delimiter ?? hive;
  const text = separator ? head.replaceAll(separator, ',') : head;
  const [firstLine] = text.split(/[\r\n]/, 1);
  const count = text.match(controls)?.length ?? 0;
  if (
    firstLine.search(controls) >= 0 ||
    count > 16 + text.length / 16 ||
    text.startsWith('%PDF-')
  ) {
    throw foreign(file, 'is not text: it looks binary or compressed');
  }
  if (/^(?:\[\s*)?\{\s*"/.test(text)) throw foreign(file, 'looks like JSON, not CSV');
  if (
    markup.test(text) ||
    (/^\s*<[^\n,;\t]*(?:\n|<t)/i.test(text) && /<tr[^<]*<t[dh][\s>]/i.test(text))
  ) {
    throw foreign(file, 'is HTML or XML, not CSV');
  }
}

function isEvenlySplit(text: string, delimiter: string): boolean {
  const [first, second = first] = text.split(/[\r\n]+/, 2).filter(Boolean);
  return first.split(delimiter).length === second.split(delimiter).length && /\w/.test(first);
}

function foreign(file: string, what: string): GapfreeError {
  const remedy = 'Save it as CSV text, or leave it out of the source.';
  return new GapfreeError('BAD_FILE', `The file ${what}.`, { where: { file }, remedy });
}

const dumpRemedy =
  'Set `dialect` to mysql for the output of INTO OUTFILE, or to postgres for that of COPY. If the backslashes are data, set `escape` to ".';

/** Tells of backslashes that are written as a database writes them. Refuses a file whose rows they break. */
export function tellOfDump(
  file: string,
  { rows, titles, delimiter }: Reading,
  header: boolean,
  { nulls }: ReadOptions,
): Warning[] {
  const holders = [...titles, ...rows].filter(({ raw }) => raw.includes('\\'));
  if (holders.length === 0) return [];
  const escapes = new Set(
    holders.flatMap(({ raw }) => raw.match(/\\.?/g) ?? []).map((pair) => pair.slice(1)),
  );
  // A path such as C:\Users has escapes that no database writes.
  if (![...escapes].every((escaped) => `\\N0btnrfvZ."'${delimiter}`.includes(escaped))) return [];
  if (holders.some(({ raw }) => /[A-Z]:\\[a-z]/.test(raw) && !raw.includes('\\N'))) return [];

  const hasNull = holders.some(({ values, quoted }) =>
    values.some((value, at) => value === '\\N' && !quoted[at]),
  );
  const dumpLike = hasNull || !header || delimiter === '\t';
  const lines = [...titles, ...rows];
  const splitsRow = (row: SampleRow, at: number): boolean =>
    row.values.some((value, field) => !row.quoted[field] && value?.endsWith('\\')) &&
    [row, lines[at + 1] ?? row].some((part) => !fits(part, rows[0]) || titles.includes(part));
  if ((dumpLike || lines[0].values.some(isFigure)) && lines.some(splitsRow)) {
    throw new GapfreeError(
      'BAD_FILE',
      'A backslash seems to escape a line end or a delimiter, as in an export of MySQL or PostgreSQL.',
      { where: { file }, remedy: dumpRemedy },
    );
  }
  const encodes = ['', '\\', 't', 'n', 'r', '0'].some((escaped) => escapes.has(escaped));
  if (!(dumpLike && encodes) && !(hasNull && !nulls?.includes('\\N'))) return [];
  return [
    fileWarning(
      'ESCAPES_KEPT',
      file,
      `it has backslashes like those in an export of MySQL or PostgreSQL, which were not decoded as such. ${dumpRemedy}`,
    ),
  ];
}

/** Signs such as ¦, § and ¬, and the thorn of ad servers. Units, dashes and quotes belong to values. */
const foreignSign = /(?![\p{ASCII}°’])[\p{So}\p{Sm}\p{Po}þ]/gu;

/** A delimiter must be ASCII. This tells of another sign that most lines have as often as the first. */
export function tellOfForeignDelimiter(file: string, rows: SampleRow[]): Warning[] {
  if (rows.length < 2 || rows[0].values.length > 1) return [];
  const [first, ...body] = rows.slice(0, 100).map(({ raw }) => {
    const bytes = Buffer.from(raw, 'latin1');
    return isUtf8(bytes) ? bytes.toString() : raw;
  });
  for (const sign of new Set(first.match(foreignSign))) {
    const names = first.split(sign);
    const even = body.filter((line) => line.split(sign).length === names.length);
    if (names.filter(Boolean).length < 2 || 2 * even.length <= body.length) continue;
    const text = `the file was read as one column, but ${quoted(sign)} splits it into ${names.length}. A delimiter must be ASCII: replace that sign with a tab or "|", or set \`delimiter\` to "," for one column.`;
    return [fileWarning('DELIMITER_GUESSED', file, text)];
  }
  return [];
}

const plainNumber = /^[-+]?\d+(?:\.\d+)?$/;
const month = /^(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?$/i;

/** Spaces, colons and # are too common in text to be split at unasked. This tells if they might be. */
export function tellOfHiddenColumns(file: string, rows: SampleRow[]): Warning[] {
  if (rows.length < 2 || rows.some(({ values, quoted }) => values.length > 1 || quoted[0]))
    return [];
  for (const [delimiter, pattern] of [
    [' ', / +/],
    [':', /:/],
    ['#', /#/],
  ] as const) {
    if (!rows[0].raw.includes(delimiter)) continue;
    const [first, ...body] = rows.slice(0, 100).map(({ raw }) => raw.trim().split(pattern));
    if (first.length < 2 || body.some(({ length }) => length !== first.length)) continue;
    const isColumnOf = (kind: RegExp): boolean =>
      first.some((_, at) => body.every((parts) => kind.test(parts[at])));
    const headed = !first.some(isFigure);
    const numbers =
      isColumnOf(plainNumber) &&
      !isColumnOf(month) &&
      (headed || (delimiter === ' ' && first.length > 2));
    if (!numbers && !(first.length > 2 && first.filter(isNaming).length > 1)) continue;
    const aligned = delimiter === ' ' && rows.some(({ raw }) => raw.includes('  '));
    const advice = aligned
      ? 'its values seem to be aligned with spaces. Export it with a delimiter, or set `delimiter` to "," for one column.'
      : `${quoted(delimiter)} splits it into ${first.length}. Set \`delimiter\` to ${quoted(delimiter)} for those, or to "," for one.`;
    return [
      fileWarning('DELIMITER_GUESSED', file, `the file was read as one column, but ${advice}`),
    ];
  }
  return [];
}
