import { ascii } from '../values/ascii.js';
import { KeyCounter } from './key-counter.js';
import { RowWriter } from './row-writer.js';

const { BACKSLASH, CR, LF, TAB } = ascii;
const LETTER_N = 0x4e;

/** The letter that follows a backslash, for each byte that COPY needs escaped. */
const escapes = new Uint8Array(256);
escapes[BACKSLASH] = BACKSLASH;
escapes[TAB] = 't'.charCodeAt(0);
escapes[LF] = 'n'.charCodeAt(0);
escapes[CR] = 'r'.charCodeAt(0);

/** COPY's text format: a line for each row. It serves every type and every spelling. */
export class TextRows extends RowWriter {
  private readonly key: KeyCounter;

  constructor(firstKey: bigint) {
    super();
    this.key = new KeyCounter(firstKey);
  }

  beginRow(): void {
    this.at = this.length;
    this.reserve(0);
    const { out } = this;
    const { digits } = this.key;
    for (let digit = 0; digit < digits.length; digit++) out[this.at + digit] = digits[digit];
    this.at += digits.length;
  }

  addNull(): void {
    this.reserve(0);
    this.out[this.at++] = TAB;
    this.out[this.at++] = BACKSLASH;
    this.out[this.at++] = LETTER_N;
  }

  add(_column: number, bytes: Buffer, start: number, end: number, words: DataView | null): void {
    this.reserve(end - start);
    const { out } = this;
    out[this.at++] = TAB;
    if (this.copyWords(bytes, start, end, words)) return;
    let { at } = this;
    for (let from = start; from < end; from++) {
      const letter = escapes[bytes[from]];
      if (letter !== 0) out[at++] = BACKSLASH;
      out[at++] = letter || bytes[from];
    }
    this.at = at;
  }

  endRow(): void {
    this.out[this.at++] = LF;
    this.length = this.at;
    this.key.advance();
  }
}
