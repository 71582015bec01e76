import { ascii } from '../values/ascii.js';

const { NINE, ZERO } = ascii;

/** Counts upward in decimal digits: exact at any size, and with nothing to format for each row. */
export class KeyCounter {
  digits: Buffer;

  constructor(first: bigint) {
    this.digits = Buffer.from(first.toString());
  }

  advance(): void {
    const { digits } = this;
    let at = digits.length - 1;
    while (at >= 0 && digits[at] === NINE) digits[at--] = ZERO;
    if (at >= 0) digits[at]++;
    else this.digits = Buffer.from(`1${digits}`);
  }
}
