import { limits } from '../../core/limits.js';
import { FieldFinder } from './field-finder.js';
import type { Scanner } from './scanner.js';
import type { Window } from './window.js';

// A quote that is never closed swallows the lines after it, up to the next quote in the file.
// Those lines hold no quote that could open a long value, so reading them again stays linear.

const LF = 0x0a;
const CR = 0x0d;

/** The bad row that a stray quote makes. */
export interface SpoiltRow {
  /** The field that the quote opens. */
  field: number;
  end: number;
  /** Where the next record begins. */
  next: number;
  lines: number;
}

interface StrayQuote {
  field: number;
  open: number;
  /** The quote that was taken to close it, or the limit of the search. */
  close: number;
  unclosed: boolean;
}

/** Where to read on when the record at the window's index has a stray quote. */
export function findSpoiltRow(window: Window, scanner: Scanner): SpoiltRow | undefined {
  const { bytes, index, length } = window;
  // Looking no further than this makes the answer the same however much the window holds.
  const limit = Math.min(length, index + limits.recordBytes);
  const seesEnd = window.final && limit === length;
  const finder = new FieldFinder(scanner.dialect);
  const quote = findStrayQuote(bytes, index, limit, finder);
  if (!quote) return undefined;

  let end = endOfLine(bytes, quote.open, limit);
  for (let at = end; at < limit || !seesEnd; ) {
    const start = at + finder.lineEndAt(bytes, at);
    if (at >= limit || start > length) {
      if (seesEnd) break;
      return undefined;
    }
    if (start > quote.close) break;
    at = endOfLine(bytes, start, limit);
    if (at >= limit && !seesEnd) return undefined;
    if (at <= start) continue;
    const { fields, opens } = shapeOfLine(bytes, start, at, finder);
    const isPadded = scanner.dialect.padsShortRows && fields < scanner.width;
    if (fits(fields, scanner) || opens || isPadded) break;
    // With no record under it, this is more likely a value that is too long.
    if (quote.unclosed && !seesEnd) return undefined;
    // A ragged record is a bad row of its own. Prose belongs to this one.
    if (fields > 1 && at <= quote.close) break;
    end = at;
  }
  const next = Math.min(length, end + finder.lineEndAt(bytes, end));
  return { field: quote.field, end, next, lines: countLines(bytes, index, end) };
}

/** Whether a row that does not fit is lines that each would, joined by two stray quotes. */
export function joinsRecords(bytes: Buffer, start: number, end: number, scanner: Scanner): boolean {
  const finder = new FieldFinder(scanner.dialect);
  for (let from = start, to = 0; from < end; from = to + 1) {
    to = endOfLine(bytes, from, end);
    if (to === from) continue;
    const { fields, opens } = shapeOfLine(bytes, from, to, finder);
    if (!fits(fields, scanner) || (opens && from > start)) return false;
  }
  return scanner.width > 1;
}

/** The first value of several lines that is not closed as it should be, or else the first of all. */
function findStrayQuote(
  bytes: Buffer,
  from: number,
  limit: number,
  finder: FieldFinder,
): StrayQuote | undefined {
  let first: StrayQuote | undefined;
  for (let at = from, field = 0; ; field++) {
    finder.find(bytes, at, limit);
    const { start: open, end: close, unclosed, lineBreaks, strayText, next } = finder;
    if (unclosed || (lineBreaks > 0 && strayText)) return { field, open, close, unclosed };
    if (lineBreaks > 0) first ??= { field, open, close, unclosed };
    const gap = finder.delimiterAt(bytes, next);
    if (next - from >= limits.recordBytes) return undefined;
    if (gap === 0) return first;
    at = next + gap;
  }
}

/** Reads one line alone. A quote that `opens` and does not close on it is taken for data. */
function shapeOfLine(
  bytes: Buffer,
  start: number,
  end: number,
  finder: FieldFinder,
): { fields: number; opens: boolean } {
  let opens = false;
  for (let at = start, fields = 1; ; fields++) {
    finder.find(bytes, at, end, !opens);
    if (finder.unclosed) {
      opens = true;
      finder.find(bytes, at, end, false);
    }
    if (finder.next >= end) return { fields, opens };
    at = finder.next + finder.delimiterAt(bytes, finder.next);
  }
}

function fits(fields: number, { width, dialect }: Scanner): boolean {
  return fields >= width && fields <= width + dialect.trailing;
}

function endOfLine(bytes: Buffer, from: number, limit: number): number {
  let at = from;
  while (at < limit && bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

function countLines(bytes: Buffer, start: number, end: number): number {
  let lines = 1;
  for (let at = start; at < end; at++) {
    if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) lines++;
  }
  return lines;
}
