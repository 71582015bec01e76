import { limits } from '../../core/limits.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, FIELD_QUOTED } from '../../core/records.js';
import { isRule } from '../table/rows.js';
import { type Dialect, NO_QUOTE } from './dialect.js';
import { undoDumpEscapes, undoEscapes } from './escapes.js';
import { FieldFinder } from './field-finder.js';
import type { LoopEnd, Scanner } from './scanner.js';
import type { Window } from './window.js';

const END_OF_FILE = 0x1a;
const SPACE = 0x20;
const DOT = 0x2e;
const CAPITAL_N = 0x4e;
const BACKSLASH = 0x5c;

/** Scans the dialects that the hot loop is spared: long delimiters, database dumps and ruled lists. */
export function scanFieldwise(scanner: Scanner, window: Window, stop: number): LoopEnd {
  const { bytes, length, final } = window;
  const { dialect, width, capacity } = scanner;
  const field = new FieldFinder(dialect);

  while (window.index < Math.min(stop, length) && scanner.rows < capacity) {
    const row = scanner.rows;
    const rowStart = window.index;
    let at = rowStart + (dialect.boxed ? field.delimiterAt(bytes, rowStart) : 0);
    let fields = 0;
    let lineBreaks = 0;
    let strayTextField = -1;
    let overflows = false;
    let blank = true;
    for (let gap = 1; gap > 0; fields++) {
      field.find(bytes, at, length);
      if (field.unclosed) {
        scanner.quoteLine = window.line + lineBreaks;
        return 'inQuotes';
      }
      if (field.strayText && field.lineBreaks > 0 && scanner.recovers) return 'strayQuote';
      if (field.strayText && strayTextField < 0) strayTextField = fields;
      lineBreaks += field.lineBreaks;
      blank &&= !field.quoted && isBlank(bytes, field, dialect.trim !== 'none' || width > 1);
      const flag = decode(field, window, dialect);
      if (fields < width) {
        const entry = row * width + fields;
        scanner.starts[entry] = field.start;
        scanner.ends[entry] = field.end;
        scanner.flags[entry] = flag;
      } else if (flag !== FIELD_NULL) {
        overflows = true;
      }
      gap = field.delimiterAt(bytes, field.next);
      at = field.next + gap;
    }

    if (at - rowStart > limits.recordBytes) return 'oversized';
    const next = at + Math.max(1, field.lineEndAt(bytes, at));
    if (next > length && !final) return 'inRecord';
    if (isEmptyRow(bytes, rowStart, at, blank, scanner)) {
      scanner.emptyRows++;
    } else {
      if (fields < width || fields > width + dialect.trailing || overflows || strayTextField >= 0) {
        if (lineBreaks > 0 && scanner.isSpoilt(bytes, rowStart, at)) return 'strayQuote';
        scanner.misfits.push({ row, fields, strayTextField });
      }
      scanner.addRow(window.line, rowStart, at);
    }
    window.index = Math.min(next, length);
    window.line += lineBreaks + 1;
  }
  return 'paused';
}

/** Points the field at its value, and returns its flags. */
function decode(field: FieldFinder, { bytes, spareIndex }: Window, dialect: Dialect): number {
  const { dump, trim } = dialect;
  let { start, end } = field;
  let flag = field.quoted ? FIELD_QUOTED : 0;
  if (dump && !field.quoted && isEscaped(CAPITAL_N, bytes, start, end)) {
    field.end = start;
    return FIELD_NULL;
  }
  if (field.special) {
    const doubled = field.quoted ? dialect.quote : NO_QUOTE;
    // No value is longer than its text, so each has room at its own place in the spare half.
    const to = spareIndex + start;
    end = dump
      ? undoDumpEscapes(bytes, start, end, to, dump, doubled)
      : undoEscapes(bytes, start, end, to, dialect, doubled);
    start = to;
    flag |= FIELD_NEEDS_ESCAPE;
  }
  if (trim === 'all' || (trim === 'padding' && !field.quoted)) {
    while (start < end && bytes[start] === SPACE) start++;
    while (end > start && bytes[end - 1] === SPACE) end--;
  }
  field.start = start;
  field.end = end;
  if (start < end || field.quoted) return flag;
  return dump ? FIELD_QUOTED : FIELD_NULL;
}

/** A dump writes empty text as nothing, so there a row of delimiters alone is a record. */
function isEmptyRow(
  bytes: Buffer,
  start: number,
  end: number,
  blank: boolean,
  { dialect: { dump, ruled }, width }: Scanner,
): boolean {
  if (ruled && isRule(bytes.toString('latin1', start, end))) return true;
  if (!dump) return blank || (end - start === 1 && bytes[start] === END_OF_FILE);
  return (start === end && width > 1) || (dump === 'postgres' && isEscaped(DOT, bytes, start, end));
}

function isEscaped(character: number, bytes: Buffer, start: number, end: number): boolean {
  return end - start === 2 && bytes[start] === BACKSLASH && bytes[start + 1] === character;
}

function isBlank(bytes: Buffer, { start, end }: FieldFinder, spacesToo: boolean): boolean {
  let at = start;
  while (spacesToo && at < end && bytes[at] === SPACE) at++;
  return at === end;
}
