import { limits } from '../../core/limits.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, FIELD_QUOTED } from '../../core/records.js';
import { type Dialect, NO_QUOTE } from './dialect.js';
import { isEscape, undoEscapes } from './escapes.js';
import { scanFieldwise } from './fieldwise.js';
import { findSpoiltRow, joinsRecords } from './stray-quotes.js';
import type { Window } from './window.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
/** Ctrl-Z, which DOS programs and `copy a+b` put after the last line. */
const END_OF_FILE = 0x1a;
const SPACE = 0x20;
const BACKSLASH = 0x5c;
const EVERY_BYTE = 0x01010101;

/** Keeps a batch's arrays small enough for the processor's cache. */
const fieldsPerBatch = 32_768;
/** A small file gets small arrays. If its fields are shorter than this, it takes more batches. */
const usualFieldBytes = 4;

/** A row with the wrong number of fields, or with text after a closing quote. */
export interface Misfit {
  row: number;
  fields: number;
  /** The first field with text after its closing quote, or -1. */
  strayTextField: number;
  /** Set if that field's quote is not closed at all: the lines that the row takes up. */
  spoiltLines?: number;
}

/**
 * `paused`: at `stop`, or the arrays are full. Otherwise the record at the window's index was not
 * taken: it is `oversized`, or the window ends `inRecord`, or more exactly `inQuotes`.
 */
export type ScanEnd = 'paused' | 'oversized' | 'inRecord' | 'inQuotes';
/** Within a scan, a loop also stops at a record in which a quote has swallowed lines. */
export type LoopEnd = ScanEnd | 'strayQuote';

/** With this much in hand, a record has either ended or is too long, even if it ends in CRLF. */
export const decisiveBytes = limits.recordBytes + 2;

/** The rows to make room for when scanning about so many bytes. */
export function rowCapacity(width: number, bytes: number): number {
  return Math.max(1, Math.ceil(Math.min(fieldsPerBatch, bytes / usualFieldBytes) / width));
}

/** Finds records and fields. Each scan overwrites the results of the last. */
export class Scanner {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly flags: Uint8Array;
  readonly lines: Float64Array;
  readonly rowStarts: Int32Array;
  readonly rowEnds: Int32Array;
  rows = 0;
  emptyRows = 0;
  misfits: Misfit[] = [];
  /** After `inQuotes`, the line on which the quote opened. */
  quoteLine = 0;

  constructor(
    readonly dialect: Dialect,
    readonly width: number,
    readonly capacity: number,
    /** Whether to read on after a stray quote. For that, `width` must be the table's own. */
    readonly recovers = false,
  ) {
    this.starts = new Int32Array(width * capacity);
    this.ends = new Int32Array(width * capacity);
    this.flags = new Uint8Array(width * capacity);
    this.lines = new Float64Array(capacity);
    this.rowStarts = new Int32Array(capacity);
    this.rowEnds = new Int32Array(capacity);
  }

  /** Takes the whole records that begin before the index `stop`, and moves the window past them. */
  scan(window: Window, stop: number): ScanEnd {
    this.rows = 0;
    this.emptyRows = 0;
    this.misfits = [];
    for (;;) {
      const end = this.scanOn(window, stop);
      if (end === 'paused') return end;
      const decided = window.final || window.unscanned >= decisiveBytes;
      if (this.recovers && (decided || end === 'strayQuote') && this.takeSpoiltRow(window))
        continue;
      if (end !== 'strayQuote') return end;
      return decided ? 'oversized' : 'inRecord';
    }
  }

  /** Whether a misfit of several lines is rather to be taken apart. */
  isSpoilt(bytes: Buffer, start: number, end: number): boolean {
    return this.recovers && joinsRecords(bytes, start, end, this);
  }

  addRow(line: number, start: number, end: number): void {
    this.lines[this.rows] = line;
    this.rowStarts[this.rows] = start;
    this.rowEnds[this.rows++] = end;
  }

  private takeSpoiltRow(window: Window): boolean {
    const spoilt = findSpoiltRow(window, this);
    if (!spoilt) return false;
    const { field, end, next, lines } = spoilt;
    this.misfits.push({
      row: this.rows,
      fields: field + 1,
      strayTextField: field,
      spoiltLines: lines,
    });
    this.addRow(window.line, window.index, end);
    window.index = next;
    window.line += lines;
    return true;
  }

  private scanOn(window: Window, stop: number): LoopEnd {
    const { longDelimiter, dump, ruled, boxed } = this.dialect;
    return longDelimiter || dump || ruled || boxed
      ? scanFieldwise(this, window, stop)
      : this.scanPlain(window, stop);
  }

  /** The hot path: it is one function so that its state stays in registers. */
  private scanPlain(window: Window, stop: number): LoopEnd {
    const { bytes, words, length, final } = window;
    const { starts, ends, flags, width, capacity } = this;
    const { delimiter, quote, backslash, trailing } = this.dialect;
    const trim = this.dialect.trim !== 'none';
    const delimiters = Math.imul(delimiter, EVERY_BYTE);
    const quotes = Math.imul(quote, EVERY_BYTE);
    const last = Math.min(stop, length);
    // Earlier rows of this scan have used no more of the spare room than their own length.
    let spare = window.spareIndex + window.index;
    let at = window.index;

    while (at < last && this.rows < capacity) {
      const row = this.rows;
      const rowStart = at;
      const firstEntry = row * width;
      let fields = 0;
      let lineBreaks = 0;
      let strayTextField = -1;
      let byte = 0;
      let overflows = false;

      do {
        if (trim) while (bytes[at] === SPACE && delimiter !== SPACE) at++;
        let start = at;
        let end = at;
        let flag = 0;
        if (bytes[at] === quote) {
          const breaksBefore = lineBreaks;
          let escaped = false;
          flag = FIELD_QUOTED;
          start = at + 1;
          for (;;) {
            at = findSpecial(words, at + 1, quotes);
            byte = bytes[at];
            if (byte === quote) {
              if (bytes[at + 1] !== quote) break;
              escaped = true;
              at++;
            } else if (at === length) {
              this.quoteLine = window.line + breaksBefore;
              return 'inQuotes';
            } else if (byte === LF || byte === CR) {
              flag |= FIELD_NEEDS_ESCAPE;
              if (byte === LF || bytes[at + 1] !== LF) lineBreaks++;
            } else if (byte === TAB || byte === BACKSLASH) {
              flag |= FIELD_NEEDS_ESCAPE;
              if (backslash && isEscape(bytes, at, this.dialect)) {
                escaped = true;
                at++;
              }
            }
          }
          end = at;
          if (escaped) {
            end = undoEscapes(bytes, start, end, spare, this.dialect, quote);
            start = spare;
            spare = end;
          }
          if (trim && this.dialect.trim === 'all') {
            while (start < end && bytes[start] === SPACE) start++;
            while (end > start && bytes[end - 1] === SPACE) end--;
          }
          byte = bytes[++at];
          while (byte !== delimiter && byte !== LF && byte !== CR) {
            if (byte !== SPACE) {
              if (lineBreaks > breaksBefore && this.recovers) return 'strayQuote';
              if (strayTextField < 0) strayTextField = fields;
            }
            byte = bytes[++at];
          }
        } else {
          for (; ; at++) {
            at = findSpecial(words, at, delimiters);
            byte = bytes[at];
            if (byte === delimiter || byte === LF || byte === CR) break;
            if (byte === TAB || byte === BACKSLASH) {
              flag = FIELD_NEEDS_ESCAPE;
              if (backslash && isEscape(bytes, at, this.dialect)) at++;
            }
          }
          end = at;
          if (trim) while (end > start && bytes[end - 1] === SPACE) end--;
          if (backslash && flag !== 0) {
            end = undoEscapes(bytes, start, end, spare, this.dialect, NO_QUOTE);
            start = spare;
            spare = end;
          }
          if (end === start) flag = FIELD_NULL;
        }
        if (fields < width) {
          starts[firstEntry + fields] = start;
          ends[firstEntry + fields] = end;
          flags[firstEntry + fields] = flag;
        } else if (flag !== FIELD_NULL) {
          overflows = true;
        }
        fields++;
        at++;
      } while (byte === delimiter);

      const rowEnd = at - 1;
      if (rowEnd - rowStart > limits.recordBytes) return 'oversized';
      if (at >= length) {
        // Either the sentinel ended the row, or a CR that the next chunk may follow with LF.
        if (!final && (at > length || byte === CR)) return 'inRecord';
        at = length;
      } else if (byte === CR && bytes[at] === LF) {
        at++;
      }

      if (
        rowEnd - rowStart === fields - 1 ||
        (rowEnd - rowStart === 1 && bytes[rowStart] === END_OF_FILE) ||
        (bytes[rowStart] === SPACE &&
          (trim || width > 1) &&
          isBlank(bytes, rowStart, rowEnd, delimiter))
      ) {
        this.emptyRows++;
      } else {
        if (fields < width || fields > width + trailing || overflows || strayTextField >= 0) {
          if (lineBreaks > 0 && this.isSpoilt(bytes, rowStart, rowEnd)) return 'strayQuote';
          this.misfits.push({ row, fields, strayTextField });
        }
        this.lines[row] = window.line;
        this.rowStarts[row] = rowStart;
        this.rowEnds[row] = rowEnd;
        this.rows++;
      }
      window.index = at;
      window.line += lineBreaks + 1;
    }
    return 'paused';
  }
}

/**
 * The index of the next byte that is CR or below, a backslash, or the byte repeated in `wanted`.
 * It tests four at a time: subtracting sets the top bit of the first byte that is too small.
 */
export function findSpecial(words: DataView, from: number, wanted: number): number {
  for (let at = from; ; at += 4) {
    const word = words.getInt32(at, true);
    const controls = (word - 0x0e0e0e0e) | 0;
    const backslashes = ((word ^ 0x5c5c5c5c) - EVERY_BYTE) | 0;
    const matches = ((word ^ wanted) - EVERY_BYTE) | 0;
    const found = (controls | backslashes | matches) & ~word & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & (-found | 0))) >> 3);
  }
}

function isBlank(bytes: Buffer, start: number, end: number, delimiter: number): boolean {
  for (let at = start; at < end; at++) {
    if (bytes[at] !== SPACE && bytes[at] !== delimiter) return false;
  }
  return true;
}

/** A scanner for a table's records. A server writes no stray quotes, so a dump is spared the search. */
export function recordScanner(dialect: Dialect, width: number, bytes: number): Scanner {
  return new Scanner(dialect, width, rowCapacity(width, bytes), !dialect.dump);
}
