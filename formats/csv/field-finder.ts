import type { Dialect } from './dialect.js';
import { isEscape } from './escapes.js';

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const BACKSLASH = 0x5c;

/** Finds one field at a time, in any dialect. Each search overwrites the results of the last. */
export class FieldFinder {
  /** Where the value lies, within its quotes and with its escapes. */
  start = 0;
  end = 0;
  /** The index of the delimiter or line end that follows, or the limit of the search. */
  next = 0;
  quoted = false;
  unclosed = false;
  /** Whether text follows the closing quote. */
  strayText = false;
  /** Whether it holds a doubled quote, a backslash or a control character. */
  special = false;
  lineBreaks = 0;

  constructor(private readonly dialect: Dialect) {}

  find(bytes: Buffer, from: number, limit: number, mayBeQuoted = true): void {
    const { quote, trim } = this.dialect;
    let at = from;
    if (trim !== 'none') while (bytes[at] === SPACE && !this.endsField(bytes, at, limit)) at++;
    this.quoted = mayBeQuoted && bytes[at] === quote;
    this.unclosed = this.strayText = this.special = false;
    this.lineBreaks = 0;
    if (this.quoted) this.findQuoted(bytes, at + 1, limit);
    else this.findBare(bytes, at, limit);
  }

  /** The length of the delimiter at this index, or 0. */
  delimiterAt(bytes: Buffer, at: number): number {
    const { delimiter, longDelimiter } = this.dialect;
    if (bytes[at] !== delimiter) return 0;
    if (longDelimiter === undefined) return 1;
    for (let offset = 1; offset < longDelimiter.length; offset++) {
      if (bytes[at + offset] !== longDelimiter[offset]) return 0;
    }
    return longDelimiter.length;
  }

  /** The length of the line end at this index, or 0. */
  lineEndAt(bytes: Buffer, at: number): number {
    const { lineEnd } = this.dialect;
    if (bytes[at] === LF) return lineEnd === 'crlf' ? 0 : 1;
    if (bytes[at] !== CR || lineEnd === 'lf') return 0;
    if (bytes[at + 1] === LF) return 2;
    return lineEnd === 'crlf' ? 0 : 1;
  }

  private findBare(bytes: Buffer, start: number, limit: number): void {
    const { delimiter } = this.dialect;
    let at = start;
    for (; at < limit; at++) {
      const byte = bytes[at];
      if (byte > CR && byte !== delimiter && byte !== BACKSLASH) continue;
      if (this.endsField(bytes, at, limit)) break;
      if (byte <= CR || byte === BACKSLASH) at = this.passSpecial(bytes, at, limit);
    }
    this.start = start;
    this.end = this.next = at;
  }

  private findQuoted(bytes: Buffer, start: number, limit: number): void {
    const { quote } = this.dialect;
    let at = start;
    for (; at < limit; at++) {
      const byte = bytes[at];
      if (byte === quote) {
        if (bytes[at + 1] !== quote) break;
        this.special = true;
        at++;
      } else if (byte <= CR || byte === BACKSLASH) {
        at = this.passSpecial(bytes, at, limit);
      }
    }
    this.start = start;
    this.unclosed = at >= limit;
    this.end = Math.min(at, limit);
    for (at++; !this.endsField(bytes, at, limit); at++) this.strayText ||= bytes[at] !== SPACE;
    this.next = Math.min(at, limit);
  }

  private endsField(bytes: Buffer, at: number, limit: number): boolean {
    return at >= limit || this.delimiterAt(bytes, at) > 0 || this.lineEndAt(bytes, at) > 0;
  }

  /** Returns the index of the last byte of the character or escape at `from`. */
  private passSpecial(bytes: Buffer, from: number, limit: number): number {
    const { dump, backslash, lineEnd } = this.dialect;
    const escapes = dump
      ? bytes[from] === BACKSLASH
      : backslash && isEscape(bytes, from, this.dialect);
    const at = escapes && from + 1 < limit ? from + 1 : from;
    this.special = true;
    if (bytes[at] === LF || (bytes[at] === CR && !lineEnd && bytes[at + 1] !== LF)) {
      this.lineBreaks++;
    }
    return at;
  }
}
