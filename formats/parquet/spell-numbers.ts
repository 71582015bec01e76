import type { TextBuffer } from './text-buffer.js';

const [MINUS, DOT] = Buffer.from('-.');
const powersOfTen = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

/** An integer divided by 10 to the power of `scale`, with every digit. */
export function spellScaled(out: TextBuffer, value: number | bigint, scale: number): void {
  const near = Number(value);
  if (near < 0) out.byte(MINUS);
  if (Number.isSafeInteger(near) && scale < powersOfTen.length) {
    const size = Math.abs(near);
    if (scale === 0) {
      out.whole(size);
      return;
    }
    const fraction = size % powersOfTen[scale];
    out.whole((size - fraction) / powersOfTen[scale]);
    out.byte(DOT);
    out.digits(fraction, scale);
    return;
  }
  const digits = String(near < 0 ? -value : value).padStart(scale + 1, '0');
  out.ascii(scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}

/** Reads two's complement, highest byte first. */
export function signedInteger(bytes: Uint8Array): number | bigint {
  let near = bytes[0] >= 0x80 ? -1 : 0;
  for (let at = 0; at < bytes.length; at++) near = near * 256 + bytes[at];
  if (Math.abs(near) < 2 ** 52) return near;
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x${Buffer.from(bytes).toString('hex')}`));
}

export function doubleText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

/** Read as a double first, this one short spelling rounds to another float than it does directly. */
const roundsTwice = 7.038531e-26;

/** The shortest spelling that gives the same 32 bits back. */
export function floatText(value: number): string {
  if (value === 0 || !Number.isFinite(value)) return doubleText(value);
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value && Math.abs(short) !== roundsTwice) return String(short);
  }
  return value.toPrecision(9);
}
