import { ascii, isDigit } from './ascii.js';

const { COLON, DOT, MINUS, PLUS, SPACE, ZERO } = ascii;

const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const daysInMonth = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** Trailing zeros included. PostgreSQL refuses very long timestamps. */
const mostWrittenDecimals = 18;
const largestOffsetHours = 15;
/** What `pair` gives for anything but two digits: beyond every field's range. */
const NOT_DIGITS = 10_000;

/**
 * Reads ISO 8601 dates and times from bytes. It holds the latest, so that no value needs an object.
 * `24:00` and leap seconds are refused, because PostgreSQL would carry them over.
 */
export class Moment {
  hasTime = false;
  hasOffset = false;
  midnight = false;
  /** Decimal places that the seconds need. */
  scale = 0;
  year = 0;
  month = 0;
  day = 0;
  /** Whole seconds since midnight. */
  seconds = 0;

  /** A date, alone or with a time. */
  read(bytes: Buffer, start: number, end: number): boolean {
    if (end - start < 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return false;
    const year = pair(bytes, start) * 100 + pair(bytes, start + 2);
    const month = pair(bytes, start + 5);
    const day = pair(bytes, start + 8);
    if (year < 1 || year > 9999 || month > 12 || day < 1) return false;
    if (day > daysInMonth[month] && !(month === 2 && day === 29 && isLeapYear(year))) return false;
    this.year = year;
    this.month = month;
    this.day = day;

    if (end - start > 10) {
      const separator = bytes[start + 10];
      if (separator !== SPACE && separator !== LETTER_T) return false;
      return this.readTime(bytes, start + 11, end);
    }
    this.hasTime = false;
    this.hasOffset = false;
    this.midnight = true;
    this.seconds = 0;
    this.scale = 0;
    return true;
  }

  readTime(bytes: Buffer, start: number, end: number): boolean {
    if (end - start < 5 || bytes[start + 2] !== COLON) return false;
    const hour = pair(bytes, start);
    const minute = pair(bytes, start + 3);
    let second = 0;
    let scale = 0;
    let at = start + 5;
    if (at + 3 <= end && bytes[at] === COLON) {
      second = pair(bytes, at + 1);
      at += 3;
      if (at < end && bytes[at] === DOT) {
        const point = at++;
        for (; at < end && isDigit(bytes[at]); at++) if (bytes[at] !== ZERO) scale = at - point;
        if (at === point + 1 || at - point - 1 > mostWrittenDecimals) return false;
      }
    }
    if (hour > 23 || minute > 59 || second > 59) return false;

    this.hasTime = true;
    this.hasOffset = at < end;
    this.seconds = hour * 3600 + minute * 60 + second;
    this.midnight = this.seconds + scale === 0;
    this.scale = scale;
    return at === end || isOffset(bytes, bytes[at] === SPACE ? at + 1 : at, end);
  }
}

/** `Z`, `+02`, `+0200`, `+02:00`, or `+00:53:28` as PostgreSQL prints old local times. */
function isOffset(bytes: Buffer, start: number, end: number): boolean {
  const length = end - start;
  if (length === 1) return bytes[start] === LETTER_Z;
  if (length < 3 || (bytes[start] !== PLUS && bytes[start] !== MINUS)) return false;
  if (pair(bytes, start + 1) > largestOffsetHours) return false;
  if (length === 5) return pair(bytes, start + 3) <= 59;
  if (length !== 3 && length !== 6 && length !== 9) return false;
  for (let at = start + 3; at < end; at += 3) {
    if (bytes[at] !== COLON || pair(bytes, at + 1) > 59) return false;
  }
  return true;
}

export function pair(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : NOT_DIGITS;
}

function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}
