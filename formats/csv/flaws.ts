import { limits } from '../../core/limits.js';
import { FIELD_NEEDS_ESCAPE, type Flaw } from '../../core/records.js';
import { counted, grouped } from '../../core/text.js';
import type { Decoder } from './decoder.js';
import type { Dialect } from './dialect.js';
import type { Misfit, Scanner } from './scanner.js';
import { tryDialect } from './trial.js';

const SPACE = 0x20;
const APOSTROPHE = 0x27;
const BACKSLASH = 0x5c;

/** What is wrong with the rows of the last scan, in row order. */
export function findFlaws(
  scanner: Scanner,
  bytes: Buffer,
  decoder: Decoder,
): ReadonlyMap<number, Flaw> {
  const { rows, rowStarts, rowEnds, misfits, width } = scanner;
  const span = bytes.subarray(rowStarts[0], rowEnds[rows - 1]);
  const found = new Map<number, Flaw>();
  for (const misfit of misfits) {
    const raw = bytes.subarray(rowStarts[misfit.row], rowEnds[misfit.row]);
    found.set(misfit.row, shapeFlaw(misfit, scanner, raw));
  }
  const check = (flawOf: (row: number) => Flaw | undefined): void => {
    for (let row = 0; row < rows; row++) {
      const flaw = found.has(row) ? undefined : flawOf(row);
      if (flaw) found.set(row, flaw);
    }
  };
  if (isSuspect(span, scanner.dialect, decoder))
    check((row) => fieldFlaw(scanner, bytes, row, decoder));
  const { escapeInDoubt, quote } = scanner.dialect;
  if (escapeInDoubt && span.includes(Buffer.of(BACKSLASH, quote))) {
    check((row) => lateEscape(scanner, bytes, row));
  }
  for (const row of repeatedHeaders(scanner, bytes)) {
    found.set(row, {
      problem: 'The row repeats the header, as where files have been joined.',
      remedy: 'Remove it, or let `maxRejects` set it aside. If it is data, set `header` to true.',
    });
  }

  const flaws = new Map([...found].sort(([a], [b]) => a - b));
  for (const [row, flaw] of flaws) {
    const record = { start: 0, bytes: bytes.subarray(rowStarts[row], rowEnds[row]), final: true };
    const [{ values = [], broken = false } = {}] = tryDialect(record, scanner.dialect, 1);
    // Text after a closing quote belongs to no field, so such a row has only its raw text.
    // So does one with more fields than a trial reads.
    if (broken || values.length > limits.columns) continue;
    flaw.fields = values
      .filter((value, at) => at < width || at >= width + scanner.dialect.trailing || value !== null)
      .map((value) => value && decoder.text(Buffer.from(value, 'latin1')));
  }
  return flaws;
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

function repeatedHeaders({ rows, rowStarts, rowEnds, dialect }: Scanner, bytes: Buffer): number[] {
  const { headerText } = dialect;
  const repeats: number[] = [];
  for (let row = 0; headerText && row < rows; row++) {
    const start = rowEnds[row] - headerText.length;
    // The file that was joined on may have brought its BOM.
    const marked = start === rowStarts[row] + 3 && bytes[start - 3] === 0xef;
    if (start !== rowStarts[row] && !marked) continue;
    let at = 0;
    while (at < headerText.length && bytes[start + at] === headerText[at]) at++;
    if (at === headerText.length) repeats.push(row);
  }
  return repeats;
}

function shapeFlaw({ fields, strayTextField }: Misfit, scanner: Scanner, raw: Buffer): Flaw {
  const { width, dialect } = scanner;
  if (strayTextField >= 0) {
    return {
      problem: 'Text follows the closing quote of a value.',
      remedy:
        'Check that each quote is closed. Inside a quoted value, write a quote twice (""), or set `escape`.',
      column: strayTextField < width ? strayTextField : undefined,
    };
  }
  return {
    problem: `The row has ${counted(fields, 'field')}, but the header has ${grouped(width)}.`,
    remedy:
      fields > width
        ? `Put quotes around a value that holds the separator, or remove the extra fields.${optionFor(raw, dialect)}`
        : 'Add the missing fields, or put quotes around a value that holds a line break. For a footer, set `skipFooter`, and for a single column, `delimiter`.',
  };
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
