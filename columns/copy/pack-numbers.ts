import { ascii } from '../values/ascii.js';

const { DOT, MINUS, ZERO } = ascii;

/** Every whole number with this many digits is exact in a double. */
const exactDigits = 15;
const longestNumeric = 1000;
const negativeNumeric = 0x4000;
const twoTo32 = 2 ** 32;
const powersOfTen = Float64Array.from({ length: exactDigits + 1 }, (_, power) =>
  Number(`1e${power}`),
);

export function packInteger(
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
  size: 2 | 4 | 8,
): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end) return 0;
  let whole = 0;
  for (let from = first; from < end; from++) {
    const digit = bytes[from] - ZERO;
    if (digit >>> 0 > 9) return 0;
    whole = whole * 10 + digit;
  }
  if (end - first > exactDigits) {
    return size === 8 ? packLong(BigInt(bytes.toString('latin1', start, end)), view, at) : 0;
  }
  const value = first > start ? 0 - whole : whole;
  if (size === 8) {
    view.setInt32(at, Math.floor(value / twoTo32));
    view.setInt32(at + 4, value | 0);
  } else if (size === 4) {
    if ((value | 0) !== value) return 0;
    view.setInt32(at, value);
  } else {
    if ((value << 16) >> 16 !== value) return 0;
    view.setInt16(at, value);
  }
  return size;
}

function packLong(value: bigint, view: DataView, at: number): number {
  if (BigInt.asIntN(64, value) !== value) return 0;
  view.setBigInt64(at, value);
  return 8;
}

/** Digits in base 10,000, after their count, the first one's weight, the sign and the scale. */
export function packNumeric(
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = first;
  while (point < end && bytes[point] !== DOT) point++;
  if (point === first || end - first > longestNumeric) return 0;

  let to = at + 8;
  let group = 0;
  // The groups of four are aligned on the point.
  let filled = (first - point) & 3;
  for (let from = first; from < end; from++) {
    if (from === point) continue;
    const digit = bytes[from] - ZERO;
    if (digit >>> 0 > 9) return 0;
    group = group * 10 + digit;
    if (++filled < 4) continue;
    view.setInt16(to, group);
    to += 2;
    group = filled = 0;
  }
  if (filled > 0) {
    view.setInt16(to, group * powersOfTen[4 - filled]);
    to += 2;
  }
  view.setInt16(at, (to - at - 8) >> 1);
  view.setInt16(at + 2, (point - first - 1) >> 2);
  view.setInt16(at + 4, first > start ? negativeNumeric : 0);
  view.setInt16(at + 6, point < end ? end - point - 1 : 0);
  return to - at;
}

export function packDouble(
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let digits = 0;
  let point = end - 1;
  let plain = end > first && end - first <= exactDigits && bytes[first] !== DOT;
  for (let from = first; plain && from < end; from++) {
    const digit = bytes[from] - ZERO;
    if (digit >>> 0 <= 9) digits = digits * 10 + digit;
    else if (bytes[from] === DOT && point === end - 1) point = from;
    else plain = false;
  }
  if (!plain) return packSpelledDouble(bytes.toString('latin1', start, end), view, at);
  // Both numbers are exact, so the quotient is rounded once, as parsing would round it.
  const value = digits / powersOfTen[end - 1 - point];
  view.setFloat64(at, first > start ? -value : value);
  return 8;
}

function packSpelledDouble(text: string, view: DataView, at: number): number {
  const value = /^-?\d+(?:\.\d+)?(?:e[-+]?\d+)?$/i.test(text) ? Number(text) : 0;
  // PostgreSQL refuses what overflows or underflows.
  if (value === 0 || !Number.isFinite(value)) return 0;
  view.setFloat64(at, value);
  return 8;
}
