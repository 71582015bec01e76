import { ascii, isDigit, spaceLength } from './ascii.js';

const { COMMA, DOT, MINUS, PLUS, ZERO } = ascii;
const APOSTROPHE = 0x27;

/** Rewrites numbers with a decimal comma or grouping as programs write them. It holds the latest. */
export class NumberSpelling {
  readonly out = Buffer.alloc(1024);
  length = 0;
  /** It has a point or a comma, so it is another number, or none, under the other mark. */
  marked = false;
  /** How many points or commas group its digits. */
  groupMarks = 0;

  /** `mark` is the byte before the decimals. True does not yet mean that `out` is a number. */
  read(bytes: Buffer, start: number, end: number, mark: number): boolean {
    const { out } = this;
    if (end - start > out.length) return false;
    const otherMark = mark === DOT ? COMMA : DOT;
    let at = start + signLength(bytes, start);
    let length = 0;
    if (at > start) out[length++] = bytes[start] === PLUS ? PLUS : MINUS;

    const lead = bytes[at];
    let separator = 0;
    let groups = 0;
    let run = 0;
    while (at < end) {
      const byte = bytes[at];
      if (isDigit(byte)) {
        out[length++] = byte;
        run++;
        at++;
        continue;
      }
      if (byte === mark) break;
      const width = byte === otherMark ? 1 : gapLength(bytes, at);
      if (width === 0) break;
      const regular =
        groups === 0 ? run >= 1 && run <= 3 && lead !== ZERO : run === 3 && byte === separator;
      if (!regular) return false;
      separator = byte;
      groups++;
      run = 0;
      at += width;
    }
    if (groups > 0 && run !== 3) return false;

    this.groupMarks = separator === otherMark ? groups : 0;
    this.marked = this.groupMarks > 0;
    if (at < end && bytes[at] === mark) {
      this.marked = true;
      out[length++] = DOT;
      at++;
    } else if (run === 0) return false;
    for (; at < end; at++) out[length++] = bytes[at];
    this.length = length;
    return true;
  }
}

/** The mark in `1,234` or `1.234`, which may stand before decimals or before thousands. Else 0. */
export function twoWayMark(bytes: Buffer, start: number, end: number): number {
  const mark = end - 4;
  if (mark <= start || (bytes[mark] !== DOT && bytes[mark] !== COMMA)) return 0;
  const first = start + signLength(bytes, start);
  if (mark <= first || mark - first > 3 || bytes[first] === ZERO) return 0;
  for (let at = first; at < end; at++) if (at !== mark && !isDigit(bytes[at])) return 0;
  return bytes[mark];
}

export function signLength(bytes: Buffer, at: number): number {
  if (bytes[at] === MINUS || bytes[at] === PLUS) return 1;
  const isMinusSign = bytes[at] === 0xe2 && bytes[at + 1] === 0x88 && bytes[at + 2] === 0x92;
  return isMinusSign ? 3 : 0;
}

/** A space, or a straight or curly apostrophe. */
function gapLength(bytes: Buffer, at: number): number {
  if (bytes[at] === APOSTROPHE) return 1;
  if (bytes[at] === 0xe2 && bytes[at + 1] === 0x80 && bytes[at + 2] === 0x99) return 3;
  return spaceLength(bytes, at);
}
