import { limits } from '../../core/limits.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, type Flaw } from '../../core/records.js';
import { counted, grouped } from '../../core/text.js';
import type { Decoder } from './decoder.js';
import type { Dialect } from './dialect.js';
import type { LaterHeaders } from './later-headers.js';
import { tryDialect } from './sample.js';
import type { Misfit, Scanner } from './scanner.js';

const SPACE = 0x20;
const APOSTROPHE = 0x27;
const BACKSLASH = 0x5c;

/** What is wrong with the rows of the last scan, in row order. It pads those that may be short. */
export function findFlaws(
  scanner: Scanner,
  bytes: Buffer,
  decoder: Decoder,
  laterHeaders: LaterHeaders | undefined,
): ReadonlyMap<number, Flaw> {
  const { rows, rowStarts, rowEnds, misfits, width, dialect } = scanner;
  const span = bytes.subarray(rowStarts[0], rowEnds[rows - 1]);
  const found = new Map<number, Flaw>();
  // A wrongly guessed piece can be millions of short rows, so theirs is kept cheap.
  const problems: string[] = [];
  for (const misfit of misfits) {
    const { row, fields, strayTextField } = misfit;
    if (strayTextField >= 0) {
      found.set(row, quoteFlaw(misfit, width));
    } else if (fields < width && dialect.padsShortRows) {
      pad(scanner, misfit);
    } else {
      problems[fields] ??=
        `The row has ${counted(fields, 'field')}, but the header has ${grouped(width)}.`;
      found.set(row, { problem: problems[fields], remedy: shapeRemedy(misfit, scanner, bytes) });
    }
  }
  const misshapen = found.size;
  const check = (flawOf: (row: number) => Flaw | undefined): void => {
    for (let row = 0; row < rows; row++) {
      const flaw = found.has(row) ? undefined : flawOf(row);
      if (flaw) found.set(row, flaw);
    }
  };
  if (isSuspect(span, dialect, decoder)) check((row) => fieldFlaw(scanner, bytes, row, decoder));
  if (dialect.escapeInDoubt && span.includes(Buffer.of(BACKSLASH, dialect.quote))) {
    check((row) => lateEscape(scanner, bytes, row));
  }
  laterHeaders?.check(scanner, bytes, found);

  const flaws = found.size > misshapen ? new Map([...found].sort(([a], [b]) => a - b)) : found;
  let next = 0;
  for (const [row, flaw] of flaws) {
    while (next < misfits.length && misfits[next].row < row) next++;
    const misfit = misfits[next]?.row === row ? misfits[next] : undefined;
    // After a stray quote no field can be told from the next, so such a row has only its raw text.
    if (misfit && misfit.strayTextField >= 0) continue;
    flaw.fields = fieldsOf(scanner, bytes, row, misfit?.fields ?? width, decoder);
  }
  return flaws;
}

function pad({ starts, ends, flags, width }: Scanner, { row, fields }: Misfit): void {
  for (let entry = row * width + fields; entry < (row + 1) * width; entry++) {
    starts[entry] = ends[entry] = 0;
    flags[entry] = FIELD_NULL;
  }
}

function fieldsOf(
  { starts, ends, flags, rowStarts, rowEnds, width, dialect }: Scanner,
  bytes: Buffer,
  row: number,
  fields: number,
  decoder: Decoder,
): Flaw['fields'] {
  if (fields > limits.columns) return undefined;
  if (fields <= width) {
    const values: (string | null)[] = [];
    for (let entry = row * width; values.length < fields; entry++) {
      values.push(
        flags[entry] & FIELD_NULL ? null : decoder.text(bytes, starts[entry], ends[entry]),
      );
    }
    return values;
  }
  const record = { start: 0, bytes: bytes.subarray(rowStarts[row], rowEnds[row]), final: true };
  const [{ values = [] } = {}] = tryDialect(record, dialect, 1);
  return values
    .filter((value, at) => at < width || at >= width + dialect.trailing || value !== null)
    .map((value) => value && decoder.text(Buffer.from(value, 'latin1')));
}

/** A dump's escapes can stand for any byte. */
function isSuspect(raw: Buffer, { dump }: Dialect, decoder: Decoder): boolean {
  return decoder.suspects(raw) || (dump !== undefined && /\\[0-7x]/.test(raw.toString('latin1')));
}

function fieldFlaw(
  scanner: Scanner,
  bytes: Buffer,
  row: number,
  decoder: Decoder,
): Flaw | undefined {
  const { starts, ends, rowStarts, rowEnds, width } = scanner;
  const raw = bytes.subarray(rowStarts[row], rowEnds[row]);
  if (!isSuspect(raw, scanner.dialect, decoder)) return undefined;
  for (let column = 0; column < width; column++) {
    const entry = row * width + column;
    const flaw = decoder.flaw(bytes.subarray(starts[entry], ends[entry]));
    if (flaw) return { ...flaw, column };
  }
  return undefined;
}

/** Among the first rows, such a value would have been read without its backslashes. */
function lateEscape(scanner: Scanner, bytes: Buffer, row: number): Flaw | undefined {
  const { starts, ends, flags, width } = scanner;
  const quote = String.fromCharCode(scanner.dialect.quote);
  for (let column = 0; column < width; column++) {
    const entry = row * width + column;
    if (flags[entry] !== FIELD_NEEDS_ESCAPE) continue;
    const value = bytes.toString('latin1', starts[entry], ends[entry]);
    if (!value.includes(quote) || value.replaceAll(`\\${quote}`, '').includes(quote)) continue;
    return {
      problem: 'A backslash seems to escape a quote, though none does in the first rows.',
      remedy: `Set \`escape\` to \\ if it does, or to ${quote} if the backslash is data.`,
      column,
    };
  }
  return undefined;
}

function quoteFlaw({ strayTextField, spoiltLines }: Misfit, width: number): Flaw {
  const extent =
    spoiltLines && spoiltLines > 1 ? ` The bad row takes up ${grouped(spoiltLines)} lines.` : '';
  return {
    problem: spoiltLines
      ? `A quote opens a value, and is not closed where the value ends.${extent}`
      : 'Text follows the closing quote of a value.',
    remedy:
      'Check that each quote is closed. Inside a quoted value, write a quote twice (""), or set `escape`. If the file\'s quotes are all data, set `quote` to "".',
    column: strayTextField < width ? strayTextField : undefined,
  };
}

function shapeRemedy({ row, fields }: Misfit, scanner: Scanner, bytes: Buffer): string {
  const { width, dialect, rowStarts, rowEnds } = scanner;
  if (!dialect.dump && bytes[rowEnds[row] - 1] === BACKSLASH) {
    return 'If the backslash at its end escapes a line break, as MySQL writes one, set `dialect` to mysql.';
  }
  if (fields < width) {
    return 'Add the missing fields, or put quotes around a value that holds a line break. If rows may lack their last fields, set `shortRows` to pad. For a footer, set `skipFooter`, and for a single column, `delimiter`.';
  }
  const option = optionFor(bytes.subarray(rowStarts[row], rowEnds[row]), dialect);
  return `Put quotes around a value that holds the separator, or remove the extra fields.${option}`;
}

/** Names the option under which a row with too many fields might fit. */
function optionFor(raw: Buffer, { delimiter, quote, backslash, trim }: Dialect): string {
  const has = (...sequence: number[]): boolean => raw.includes(Buffer.from(sequence));
  if (!backslash && (has(BACKSLASH, delimiter) || has(BACKSLASH, quote))) {
    return ' If a backslash escapes it, set `escape`.';
  }
  if (trim === 'none' && has(delimiter, SPACE, quote)) {
    return ' If spaces come before quotes, set `trim`.';
  }
  const apostrophes = raw[0] === APOSTROPHE || has(delimiter, APOSTROPHE);
  return apostrophes && quote !== APOSTROPHE ? ' For single quotes, set `quote`.' : '';
}
