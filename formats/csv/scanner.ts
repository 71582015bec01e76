import { limits } from '../../core/limits.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, FIELD_QUOTED } from '../../core/records.js';
import { type Dialect, NO_QUOTE } from './dialect.js';
import { isEscape, undoEscapes } from './escapes.js';
import { scanFieldwise } from './fieldwise.js';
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
}

/**
 * `paused`: at `stop`, or the arrays are full. Otherwise the record at the window's index was not
 * taken: it is `oversized`, or the window ends `inRecord`, or more exactly `inQuotes`.
 */
export type ScanEnd = 'paused' | 'oversized' | 'inRecord' | 'inQuotes';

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
    return this.scanOn(window, stop);
  }

  addRow(line: number, start: number, end: number): void {
    this.lines[this.rows] = line;
    this.rowStarts[this.rows] = start;
    this.rowEnds[this.rows++] = end;
  }

  private scanOn(window: Window, stop: number): ScanEnd {
    const { longDelimiter, dump } = this.dialect;
    return longDelimiter || dump ? scanFieldwise(this, window, stop) : this.scanPlain(window, stop);
  }

  /** The hot path: it is one function so that its state stays in registers. */
  private scanPlain(window: Window, stop: number): ScanEnd {
    const { bytes, words, length, final } = window;
    const { starts, ends, flags, width, capacity } = this;
    const { delimiter, quote, backslash, trailing } = this.dialect;
    const trim = this.dialect.trim !== 'none';
    const delimiters = Math.imul(delimiter, EVERY_BYTE);
    const quotes = Math.imul(quote, EVERY_BYTE);
    const last = Math.min(stop, length);
    let spare = window.spareIndex;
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
            if (strayTextField < 0 && byte !== SPACE) strayTextField = fields;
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
function findSpecial(words: DataView, from: number, wanted: number): number {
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
