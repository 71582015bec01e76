import { ascii, isDigit } from '../values/ascii.js';
import { Moment, pair } from '../values/moment.js';
import { secondsScale } from '../values/value-type.js';

const { COLON, DOT, MINUS, SPACE, ZERO } = ascii;

const lengthWithMinutes = '2031-04-03 12:00'.length;
/** From 1 March of the year 0 to 1 January 2000, from which PostgreSQL counts. */
const daysToEpoch = 730_425;
const twoTo26 = 2 ** 26;

const moment = new Moment();

export function packDate(
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
): number {
  if (!moment.read(bytes, start, end) || !moment.midnight || moment.hasOffset) return 0;
  view.setInt32(at, daysOf(moment));
  return 4;
}

/** In microseconds. A time without an offset is in UTC, as in a staging transaction. */
export function packTimestamp(
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
  zoned: boolean,
): number {
  if (!moment.read(bytes, start, end)) return 0;
  if (moment.scale > secondsScale || (moment.hasOffset && !zoned)) return 0;
  let seconds = daysOf(moment) * 86_400 + moment.seconds;
  let micros = 0;
  if (moment.scale > 0 || moment.hasOffset) {
    let from = start + lengthWithMinutes;
    if (from < end && bytes[from] === COLON) from += 3;
    if (from < end && bytes[from] === DOT) {
      for (let unit = 100_000; ++from < end && isDigit(bytes[from]); unit = (unit / 10) | 0) {
        micros += (bytes[from] - ZERO) * unit;
      }
    }
    if (from < end) seconds -= offsetOf(bytes, bytes[from] === SPACE ? from + 1 : from, end);
  }
  // A double cannot hold the microseconds, but it can hold a 64th of them.
  const coarse = seconds * 15_625 + (micros >> 6);
  const high = Math.floor(coarse / twoTo26);
  view.setInt32(at, high);
  view.setInt32(at + 4, ((coarse - high * twoTo26) << 6) | (micros & 63));
  return 8;
}

function daysOf({ year: calendarYear, month: calendarMonth, day }: Moment): number {
  // Years that begin in March have their leap day last.
  const month = calendarMonth > 2 ? calendarMonth - 3 : calendarMonth + 9;
  const year = calendarYear - (calendarMonth > 2 ? 0 : 1);
  const centuries = (year / 100) | 0;
  const beforeYear = year * 365 + (year >> 2) - centuries + (centuries >> 2);
  const beforeMonth = ((153 * month + 2) / 5) | 0;
  return beforeYear + beforeMonth + day - 1 - daysToEpoch;
}

/** In seconds, of an offset that `Moment` has accepted. */
function offsetOf(bytes: Buffer, start: number, end: number): number {
  let seconds = 0;
  for (let from = start + 1, unit = 3600; from < end; from += 2, unit /= 60) {
    if (bytes[from] === COLON) from++;
    seconds += pair(bytes, from) * unit;
  }
  return bytes[start] === MINUS ? 0 - seconds : seconds;
}
