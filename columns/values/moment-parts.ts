import { ascii } from './ascii.js';

const { COLON, DOT, MINUS, PLUS, SPACE, ZERO } = ascii;

/** Room for what `write` gives. */
export const longestMoment = 64;

/** A date, a time or both, which need not exist: `Moment` judges what `write` gives. */
export class MomentParts {
  hasDate = false;
  year = 0;
  month = 0;
  day = 0;
  hasTime = false;
  hour = 0;
  minute = 0;
  second = 0;
  /** Where the value's bytes have the decimals of its seconds. */
  fractionStart = 0;
  fractionEnd = 0;
  hasOffset = false;
  /** Seconds ahead of UTC. */
  offset = 0;

  clear(): void {
    this.hasDate = this.hasTime = this.hasOffset = false;
    this.hour = this.minute = this.second = this.fractionStart = this.fractionEnd = 0;
    this.day = 1;
  }

  /** Whole seconds since 1970 on the clock that the value shows. */
  clockSeconds(): number {
    // Date.UTC takes years below 100 for the 1900s. The calendar repeats every 400 years.
    const later = Date.UTC(this.year + 400, this.month - 1, this.day, this.hour, this.minute);
    return later / 1000 - 146_097 * 86_400 + this.second;
  }

  setClock(seconds: number): void {
    const date = new Date(seconds * 1000);
    this.year = date.getUTCFullYear();
    this.month = date.getUTCMonth() + 1;
    this.day = date.getUTCDate();
    this.hour = date.getUTCHours();
    this.minute = date.getUTCMinutes();
    this.second = date.getUTCSeconds();
  }

  /** Puts ISO 8601 in `out`, and returns its length. */
  write(bytes: Buffer, out: Buffer): number {
    let at = 0;
    if (this.hasDate) {
      const century = (this.year / 100) | 0;
      writePair(out, 0, century);
      writePair(out, 2, this.year - century * 100);
      writePart(out, 4, MINUS, this.month);
      at = writePart(out, 7, MINUS, this.day);
      if (!this.hasTime) return at;
      out[at++] = SPACE;
    }
    at = writePair(out, at, this.hour);
    at = writePart(out, at, COLON, this.minute);
    at = writePart(out, at, COLON, this.second);
    if (this.fractionEnd > this.fractionStart) out[at++] = DOT;
    for (let from = this.fractionStart; from < this.fractionEnd; from++) out[at++] = bytes[from];
    if (!this.hasOffset) return at;

    const size = Math.abs(this.offset);
    at = writePart(out, at, this.offset < 0 ? MINUS : PLUS, (size / 3600) | 0);
    at = writePart(out, at, COLON, ((size / 60) | 0) % 60);
    return size % 60 === 0 ? at : writePart(out, at, COLON, size % 60);
  }
}

function writePart(out: Buffer, at: number, before: number, value: number): number {
  out[at] = before;
  return writePair(out, at + 1, value);
}

function writePair(out: Buffer, at: number, value: number): number {
  const tens = (value / 10) | 0;
  out[at] = ZERO + tens;
  out[at + 1] = ZERO + value - tens * 10;
  return at + 2;
}
