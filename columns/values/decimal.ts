import { ascii, isDigit } from './ascii.js';

const { DOT, LOWER_CASE, MINUS, NINE, PLUS, ZERO } = ascii;

/** The bounds of PostgreSQL's `numeric`. */
const mostWholeDigits = 131_072;
const mostDecimals = 16_383;
/** No program prints a larger one. `1234e567` is a code. */
const largestUsualExponent = 324;
const LETTER_E = 0x65;

/** Reads decimal numbers from bytes. It holds the latest, so that no value needs an object. */
export class Decimal {
  negative = false;
  /** Digits from the first that is not zero to the last that is not. Zero has none. */
  digits = 0;
  /** The value is 0.digits × 10^magnitude: 3 for 120, and −1 for 0.05. */
  magnitude = 0;
  /** Written with neither a point nor an exponent. */
  integer = false;
  hasPoint = false;
  /** Like `12E3`: digits on both sides of the letter, and nothing else. */
  bareExponent = false;
  /** Written as programs write numbers, unlike `007`, `+47` and `1.`, which may be codes. */
  usual = false;
  /** Where the first significant digit is. */
  private first = 0;

  /** Decimal places that the value needs. Negative for 1200, which can do with fewer than none. */
  get scale(): number {
    return this.digits - this.magnitude;
  }

  /** False if the bytes are no number, or one that `numeric` cannot hold. */
  read(bytes: Buffer, start: number, end: number): boolean {
    const sign = bytes[start];
    const whole = sign === MINUS || sign === PLUS ? start + 1 : start;
    let point = -1;
    let first = -1;
    let last = -1;
    let at = whole;
    for (; at < end; at++) {
      const byte = bytes[at];
      if (byte > ZERO && byte <= NINE) {
        if (first < 0) first = at;
        last = at;
      } else if (byte === DOT && point < 0) point = at;
      else if (byte !== ZERO) break;
    }
    const wholeEnd = point < 0 ? at : point;
    const decimals = point < 0 ? 0 : at - point - 1;
    if (wholeEnd === whole && decimals === 0) return false;

    let exponent = 0;
    if (at < end) {
      exponent = readExponent(bytes, at, end);
      if (exponent > mostWholeDigits) return false;
    }

    this.negative = sign === MINUS;
    this.first = first;
    this.digits = first < 0 ? 0 : last - first + (first < point && point < last ? 0 : 1);
    this.magnitude = first < 0 ? 0 : wholeEnd - first + (first > wholeEnd ? 1 : 0) + exponent;
    this.integer = point < 0 && at === end;
    this.hasPoint = point >= 0;
    this.bareExponent = at < end && point < 0 && whole === start && isDigit(bytes[at + 1]);
    this.usual =
      sign !== PLUS &&
      (bytes[whole] !== ZERO || wholeEnd - whole === 1) &&
      (point < 0 || decimals > 0) &&
      Math.abs(exponent) <= largestUsualExponent;
    return this.magnitude <= mostWholeDigits && decimals - exponent <= mostDecimals;
  }

  /** Whether this whole number lies in a two's-complement range, given its highest value. */
  within(highest: string, bytes: Buffer): boolean {
    if (this.magnitude !== highest.length) return this.magnitude < highest.length;
    for (let place = 0, at = this.first; place < this.digits; place++, at++) {
      if (bytes[at] === DOT) at++;
      const extra = this.negative && place === highest.length - 1 ? 1 : 0;
      const bound = highest.charCodeAt(place) + extra;
      if (bytes[at] !== bound) return bytes[at] < bound;
    }
    return true;
  }

  significand(bytes: Buffer): string {
    if (this.digits === 0) return '';
    const text = bytes.toString('latin1', this.first, this.first + this.digits + 1);
    return text.replace('.', '').slice(0, this.digits);
  }
}

/** Anything but an exponent within bounds gives a number beyond them. */
function readExponent(bytes: Buffer, start: number, end: number): number {
  const refused = mostWholeDigits + 1;
  if ((bytes[start] | LOWER_CASE) !== LETTER_E) return refused;
  const sign = bytes[start + 1];
  let at = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  if (at >= end) return refused;
  let exponent = 0;
  for (; at < end; at++) {
    exponent = exponent * 10 + bytes[at] - ZERO;
    if (!isDigit(bytes[at]) || exponent > mostWholeDigits) return refused;
  }
  return sign === MINUS ? 0 - exponent : exponent;
}
