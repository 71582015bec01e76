import { ascii, isDigit, isLetter, spaceLength, spells } from './ascii.js';
import { MomentParts } from './moment-parts.js';

const { COLON, DOT, LOWER_CASE, MINUS, PLUS, ZERO } = ascii;

const months =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const weekdays = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');
const mostDecimals = 18;

const threeLetters = (bytes: Buffer, at: number): number =>
  (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2] | 0x202020;
const beginnings = new Set(
  [...months, ...weekdays].map((name) => threeLetters(Buffer.from(name), 0)),
);

/** Whether a month or a weekday may stand here. It rules out most text at once. */
export function beginsLikeName(bytes: Buffer, at: number): boolean {
  return beginnings.has(threeLetters(bytes, at));
}

/** Reads the pieces of a date or time in turn. A piece that is not there gives false or −1. */
export class MomentScanner extends MomentParts {
  protected bytes: Buffer = Buffer.alloc(0);
  protected start = 0;
  protected at = 0;
  protected end = 0;
  /** How many digits the latest number had. */
  protected width = 0;

  protected begin(bytes: Buffer, start: number, end: number): void {
    if (this.bytes !== bytes) this.bytes = bytes;
    this.start = this.at = start;
    this.end = end;
    this.clear();
  }

  protected peek(): number {
    return this.at < this.end ? this.bytes[this.at] : 0;
  }

  protected take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  protected takeWord(word: string): boolean {
    const stop = this.at + word.length;
    if (stop > this.end || !spells(word, this.bytes, this.at, stop)) return false;
    this.at = stop;
    return true;
  }

  protected takeSpaces(): boolean {
    const from = this.at;
    while (this.at < this.end) {
      const length = spaceLength(this.bytes, this.at);
      if (length === 0) break;
      this.at += length;
    }
    return this.at > from;
  }

  protected number(fewest: number, most: number): number {
    const { bytes, at: from } = this;
    const stop = Math.min(this.end, from + most);
    let value = 0;
    let at = from;
    for (; at < stop && isDigit(bytes[at]); at++) value = value * 10 + bytes[at] - ZERO;
    this.at = at;
    this.width = at - from;
    return at - from < fewest ? -1 : value;
  }

  /** From 1 for January. */
  protected monthName(): number {
    return this.name(months);
  }

  protected takeWeekday(): boolean {
    return this.name(weekdays) > 0;
  }

  protected takeFraction(): boolean {
    this.fractionStart = this.at;
    const found = this.number(1, mostDecimals) >= 0;
    this.fractionEnd = this.at;
    return found;
  }

  /** `AM` or `p.m.`, as the hours that it adds. */
  protected halfOfDay(): number {
    const letter = this.peek() | LOWER_CASE;
    if (letter !== 0x61 && letter !== 0x70) return -1;
    const from = this.at++;
    const dotted = this.take(DOT);
    if (this.takeWord('m') && (!dotted || this.take(DOT))) return letter === 0x70 ? 12 : 0;
    this.at = from;
    return -1;
  }

  protected applyHalf(added: number): boolean {
    if (this.hour < 1 || this.hour > 12) return false;
    this.hour = (this.hour % 12) + added;
    return true;
  }

  /** `Z`, `UTC`, `GMT+2`, `+02`, `+0200` or `+02:00`. */
  protected takeOffset(): boolean {
    this.hasOffset = true;
    this.offset = 0;
    if (this.takeWord('z')) return true;
    const named = this.takeWord('utc') || this.takeWord('gmt');
    const sign = this.peek();
    if (sign !== PLUS && sign !== MINUS) return named;
    this.at++;
    const hours = this.number(named ? 1 : 2, 2);
    const minutes = this.take(COLON) || isDigit(this.peek()) ? this.number(2, 2) : 0;
    const seconds = this.take(COLON) ? this.number(2, 2) : 0;
    this.offset = (sign === MINUS ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
    return Math.min(hours, minutes, seconds) >= 0 && minutes < 60 && seconds < 60;
  }

  /** An English name, whole or cut to three letters or more. */
  private name(names: readonly string[]): number {
    const { bytes, at, end } = this;
    let stop = at;
    while (stop < end && stop - at < 10 && isLetter(bytes[stop])) stop++;
    if (stop - at < 3) return -1;
    for (let index = 0; index < names.length; index++) {
      const name = names[index];
      let same = 0;
      while (at + same < stop && (bytes[at + same] | LOWER_CASE) === name.charCodeAt(same)) same++;
      if (at + same < stop) continue;
      this.at = stop;
      return index + 1;
    }
    return -1;
  }
}

/** As POSIX has it: 69 is 1969, and 68 is 2068. */
export function fullYear(twoDigits: number): number {
  if (twoDigits < 0) return -1;
  return twoDigits + (twoDigits < 69 ? 2000 : 1900);
}
