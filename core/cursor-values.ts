import { parseDuration } from './duration.js';
import { isTimestamp } from './star-spec.js';

/** A cursor's value in millionths: of one, or of a second since 1970. Finer digits are rounded down. */
export type Point = bigint;

/** How the values of one type of column are read and written. */
export interface Scale {
  holds: 'times' | 'numbers';
  /** Undefined if the text is no such value. */
  parse(text: string): Point | undefined;
  /** As PostgreSQL prints it, rounded down to what the column holds. */
  spell(point: Point): string;
  /** The highest value that `parse` takes, if the column may hold NaN or Infinity above it. */
  ceiling?: string;
}

const million = 1_000_000n;

function floorTo(point: Point, unit: bigint): Point {
  return point - (((point % unit) + unit) % unit);
}

function fractionOf(millionths: bigint): string {
  return `.${String(millionths).padStart(6, '0')}`.replace(/\.?0*$/, '');
}

const millionthsIn = (digits: string): bigint => BigInt(digits.slice(0, 6).padEnd(6, '0'));

export function parseNumber(text: string): Point | undefined {
  const [, minus, whole, fraction = ''] = /^(-?)(\d{1,60})(?:\.(\d+))?$/.exec(text) ?? [];
  if (!whole) return undefined;
  const size = BigInt(whole) * million + millionthsIn(fraction);
  return minus ? -size - BigInt(/[1-9]/.test(fraction.slice(6))) : size;
}

function spellNumber(point: Point): string {
  return point < 0n
    ? `-${spellNumber(-point)}`
    : `${point / million}${fractionOf(point % million)}`;
}

/** A time without an offset is in UTC. */
export function parseTime(text: string): Point | undefined {
  if (!isTimestamp(text)) return undefined;
  const [, day, time = '00:00', fraction = '', hours = '+00', minutes = '00'] =
    /^(.{10})(?:.([\d:]+)(?:\.(\d+))?(?:([+-]\d\d):?(\d\d)?)?)?/.exec(text) ?? [];
  return BigInt(Date.parse(`${day}T${time}${hours}:${minutes}`)) * 1000n + millionthsIn(fraction);
}

const firstTime = BigInt(Date.parse('0001-01-01T00:00Z')) * 1000n;

function spellTime(given: Point): string {
  const point = given < firstTime ? firstTime : given;
  const second = floorTo(point, million);
  const iso = new Date(Number(second / 1000n)).toISOString();
  return iso.slice(0, 19).replace('T', ' ') + fractionOf(point - second);
}

const times = { holds: 'times', parse: parseTime } as const;
const numbers = { holds: 'numbers', parse: parseNumber } as const;

const scales: [type: RegExp, Scale][] = [
  [/^(smallint|integer|bigint)$/, { ...numbers, spell: (at) => spellNumber(floorTo(at, million)) }],
  [/^numeric(\(.*\))?$/, { ...numbers, spell: spellNumber, ceiling: '9'.repeat(60) }],
  [/^date$/, { ...times, spell: (at) => spellTime(at).slice(0, 10) }],
  [/^timestamp.* with time zone$/, { ...times, spell: (at) => `${spellTime(at)}+00` }],
  [/^timestamp[^[]*$/, { ...times, spell: spellTime }],
];

/** Undefined for a type whose values cannot be a cursor. */
export function scaleOf(type: string): Scale | undefined {
  return scales.find(([pattern]) => pattern.test(type))?.[1];
}

/** What a value is, where no column says. */
export function kindOfValue(text: string): Scale['holds'] | undefined {
  return [times, numbers].find(({ parse }) => parse(text) !== undefined)?.holds;
}

/** How far `lookBack` reaches. Undefined if it is a duration for numbers, or the reverse. */
export function distanceOf(lookBack: string | number, { holds }: Scale): Point | undefined {
  if (typeof lookBack === 'number') {
    return holds === 'numbers' || lookBack === 0 ? BigInt(lookBack) * million : undefined;
  }
  const ms = parseDuration(lookBack);
  return ms !== undefined && (holds === 'times' || ms === 0) ? BigInt(ms) * 1000n : undefined;
}

/** Undefined is lower than any point. */
export function highestOf(...points: (Point | undefined)[]): Point | undefined {
  return points.reduce((a, b) => (a === undefined || (b !== undefined && b > a) ? b : a));
}
