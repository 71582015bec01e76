import { BadCell } from './errors.js';
import type { TextBuffer } from './text-buffer.js';

const [SPACE, MINUS, DOT, ZERO, COLON] = Buffer.from(' -.0:');
const secondsPerDay = 86_400;
const julianDayOf1970 = 2_440_588;

/** PostgreSQL's calendar, in days from 1970. */
const firstDay = -julianDayOf1970;
const lastDay = { date: 2_145_042_905, timestamp: 106_762_939 };

/** Writes a date without its era. Returns whether it is BC. */
function spellDay(out: TextBuffer, day: number, last: number): boolean {
  if (day < firstDay || day > last) throw new BadCell('is outside the calendar of PostgreSQL');
  // Counted from 1 March of year 0, leap days fall at the end of each year and 400-year cycle.
  const shifted = day + 719_468;
  const cycle = Math.floor(shifted / 146_097);
  const inCycle = (shifted - cycle * 146_097) | 0;
  const leapDays = ((inCycle / 1460) | 0) - ((inCycle / 36_524) | 0) + ((inCycle / 146_096) | 0);
  const years = ((inCycle - leapDays) / 365) | 0;
  const inYear = inCycle - (365 * years + (years >> 2) - ((years / 100) | 0));
  const fromMarch = ((5 * inYear + 2) / 153) | 0;
  const year = cycle * 400 + years + (fromMarch >= 10 ? 1 : 0);
  const shown = year > 0 ? year : 1 - year;
  if (shown > 9999) out.whole(shown);
  else out.digits(shown, 4);
  out.byte(MINUS);
  out.digits(((fromMarch + 2) % 12) + 1, 2);
  out.byte(MINUS);
  out.digits(inYear - (((153 * fromMarch + 2) / 5) | 0) + 1, 2);
  return year <= 0;
}

function spellClock(out: TextBuffer, seconds: number, nanos: number): void {
  out.digits(seconds / 3600, 2);
  out.byte(COLON);
  out.digits(((seconds / 60) | 0) % 60, 2);
  out.byte(COLON);
  out.digits(seconds % 60, 2);
  if (nanos === 0) return;
  out.byte(DOT);
  out.digits(nanos, 9);
  while (out.bytes[out.length - 1] === ZERO) out.length--;
}

export function spellDate(out: TextBuffer, day: number): void {
  if (spellDay(out, day, lastDay.date)) out.ascii(' BC');
}

export function spellTime(out: TextBuffer, ticks: number, perSecond: number): void {
  if (ticks < 0 || ticks > secondsPerDay * perSecond) throw new BadCell('is not a time of day');
  const nanos = (ticks % perSecond) * (1e9 / perSecond);
  spellClock(out, Math.floor(ticks / perSecond), nanos);
}

/** Ticks count from 1970. */
export function spellTimestamp(
  out: TextBuffer,
  ticks: bigint,
  perSecond: number,
  utc: boolean,
): void {
  const near = Number(ticks);
  const exact = Number.isSafeInteger(near);
  let part = exact ? near % perSecond : Number(ticks % BigInt(perSecond));
  let seconds = exact ? (near - part) / perSecond : Number(ticks / BigInt(perSecond));
  if (part < 0) {
    part += perSecond;
    seconds--;
  }
  const nanos = (part * (1e9 / perSecond)) | 0;
  const day = Math.floor(seconds / secondsPerDay);
  const beforeChrist = spellDay(out, day, lastDay.timestamp);
  out.byte(SPACE);
  spellClock(out, (seconds - day * secondsPerDay) | 0, nanos);
  if (utc) out.ascii('+00');
  if (beforeChrist) out.ascii(' BC');
}

/** Nanoseconds from 1970. Spark lets far years overflow 64 bits of microseconds, which is undone. */
export function int96Nanos(bytes: Uint8Array): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset, 12);
  const nanos = view.getBigInt64(0, true);
  const day = BigInt(view.getInt32(8, true) - julianDayOf1970);
  return BigInt.asIntN(64, day * 86_400_000_000n + nanos / 1000n) * 1000n + (nanos % 1000n);
}
