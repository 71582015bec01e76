import { ascii, isDigit } from '../values/ascii.js';
import { readBoolean } from '../values/boolean.js';
import { Decimal } from '../values/decimal.js';
import { pair } from '../values/moment.js';
import type { ValueType } from '../values/value-type.js';

const { COLON, DOT, MINUS, PLUS, ZERO } = ascii;
const LETTER_B = 0x42;

/** Keys are equal, and in order, where PostgreSQL finds their values so. */
export type SortKey = string | number | bigint;

/** Takes a value that has passed its column's check, or that a typed source vouches for. */
export type KeyReader = (bytes: Buffer, start: number, end: number) => SortKey;

/** Undefined for the types that only PostgreSQL can compare. `type` is the column's SQL type. */
export function keyReaderFor(accepts: ValueType, type: string): KeyReader | undefined {
  switch (accepts.kind) {
    case 'text':
      if (/citext$/.test(type)) return (...field) => textOf(...field).toLowerCase();
      return /^(bpchar|char(acter)?)(\(|$)/.test(type) ? unpadded : bytewise;
    case 'integer':
    case 'numeric':
      return decimalKey;
    case 'float':
      return (...field) => {
        const number = Number(bytewise(...field).replace(/inf.*/i, 'Infinity'));
        return accepts.single ? Math.fround(number) : number;
      };
    case 'boolean':
      return (bytes, start, end) => Number(readBoolean(bytes, start, end));
    case 'date':
    case 'timestamp':
      return momentKey;
    case 'time':
      return microsOfTime;
    case 'uuid':
      return (...field) =>
        bytewise(...field)
          .replace(/[{}-]/g, '')
          .toLowerCase();
    case 'enum': {
      const ranks = new Map(accepts.labels.map((label, rank) => [label, rank]));
      return (...field) => {
        const label = textOf(...field);
        return ranks.get(label) ?? ranks.get(label.trim()) ?? Number.NaN;
      };
    }
    case 'json':
      return (...field) => JSON.stringify(JSON.parse(textOf(...field)));
    default:
      return undefined;
  }
}

function textOf(bytes: Buffer, start: number, end: number): string {
  return bytes.toString('utf8', start, end);
}

/** With a character for each byte, strings sort as their bytes do. */
function bytewise(bytes: Buffer, start: number, end: number): string {
  return bytes.toString('latin1', start, end);
}

function unpadded(bytes: Buffer, start: number, end: number): string {
  let last = end;
  while (last > start && bytes[last - 1] === ascii.SPACE) last--;
  return bytewise(bytes, start, last);
}

const decimal = new Decimal();
/** Puts every magnitude of a `numeric` at six digits. */
const middle = 500_000;

/** Sign, magnitude, then digits, since a double would make long numbers equal that are not. */
function decimalKey(bytes: Buffer, start: number, end: number): string {
  // Minus infinity is below every number, and infinity and NaN are above.
  if (!decimal.read(bytes, start, end)) return bytes[start] === MINUS ? '' : '3';
  if (decimal.digits === 0) return '1';
  const digits = decimal.significand(bytes);
  if (!decimal.negative) return `2${middle + decimal.magnitude}${digits}`;
  return `0${middle - decimal.magnitude}${digits.replace(/\d/g, (d) => String(9 - Number(d)))}:`;
}

const dateLength = 'YYYY-MM-DD'.length;
/** The calendar repeats after so many years, and `Date.UTC` misreads those below 100. */
const yearsPerCycle = 400;
const msPerCycle = 146_097 * 86_400_000;

/** Microseconds since 1970. A time without an offset is in UTC. */
function momentKey(bytes: Buffer, start: number, end: number): number | bigint {
  // A typed source may have infinities, years BC and years past 9999. No test can name those.
  if (bytes[start] === MINUS || bytes[end - 2] === LETTER_B) return -Infinity;
  if (bytes[start + 4] !== MINUS) return Infinity;
  const year = pair(bytes, start) * 100 + pair(bytes, start + 2) + yearsPerCycle;
  const ms = Date.UTC(year, pair(bytes, start + 5) - 1, pair(bytes, start + 8)) - msPerCycle;
  const time = end - start > dateLength ? microsOfTime(bytes, start + dateLength + 1, end) : 0;
  const micros = ms * 1000 + time;
  if (Math.abs(micros) < 2 ** 52) return micros;
  return BigInt(ms) * 1000n + BigInt(time);
}

function microsOfTime(bytes: Buffer, start: number, end: number): number {
  let micros = (pair(bytes, start) * 60 + pair(bytes, start + 3)) * 60e6;
  let at = start + 5;
  if (at < end && bytes[at] === COLON) {
    micros += pair(bytes, at + 1) * 1e6;
    at += 3;
  }
  if (at < end && bytes[at] === DOT) {
    for (let unit = 1e5; ++at < end && isDigit(bytes[at]); unit = Math.floor(unit / 10)) {
      micros += (bytes[at] - ZERO) * unit;
    }
  }
  while (at < end && bytes[at] !== PLUS && bytes[at] !== MINUS) at++;
  const sign = bytes[at++] === MINUS ? -1 : 1;
  for (let unit = 3600e6; at < end; unit /= 60) {
    micros -= sign * pair(bytes, at) * unit;
    at += bytes[at + 2] === COLON ? 3 : 2;
  }
  return micros;
}
