import { limits } from '../../core/limits.js';
import type { Flaw } from '../../core/records.js';

export const punctuation = {
  TAB: 0x09,
  LF: 0x0a,
  CR: 0x0d,
  SPACE: 0x20,
  QUOTE: 0x22,
  COMMA: 0x2c,
  COLON: 0x3a,
  OPEN_ARRAY: 0x5b,
  BACKSLASH: 0x5c,
  CLOSE_ARRAY: 0x5d,
  OPEN_OBJECT: 0x7b,
  CLOSE_OBJECT: 0x7d,
} as const;

// V8 folds a module's own constants, but looks up every import.
const { TAB, LF, CR, SPACE, QUOTE, COMMA, COLON, BACKSLASH } = punctuation;
const { OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT } = punctuation;
const [PLUS, MINUS, DOT, ZERO, NINE, LETTER_E, LETTER_U] = Buffer.from('+-.09eu');
const words = ['true', 'false', 'null'].map((word) => Buffer.from(word));
const [TRUE, FALSE, NULL] = words;

const endsRun = new Uint8Array(256).fill(1, 0, SPACE);
endsRun[QUOTE] = endsRun[BACKSLASH] = 1;

/** What each letter after a backslash stands for. */
const escapes = new Uint8Array(256);
for (const letter of '"\\/bfnrt') {
  escapes[letter.charCodeAt(0)] = JSON.parse(`"\\${letter}"`).charCodeAt(0);
}
const hexDigits = new Int8Array(256).fill(-1);
for (const digit of '0123456789abcdefABCDEF') {
  hexDigits[digit.charCodeAt(0)] = Number.parseInt(digit, 16);
}

const holdsNul: Flaw = {
  problem: 'The record holds \\u0000, which PostgreSQL cannot store.',
  remedy: 'Remove that character.',
};
const halfPair: Flaw = {
  problem: 'The record holds half of a surrogate pair, which is no character.',
  remedy: 'Complete the character, or remove it.',
};
const tooDeep: Flaw = {
  problem: `A value nests more than ${limits.nesting} levels deep, which is the limit.`,
  remedy: 'Flatten it, or write it as a string.',
};

/**
 * Checks JSON in bytes that end in a line feed. Each method takes the index at which its token
 * begins, and returns the index after it, or -1 if it is malformed.
 */
export class Tokens {
  bytes: Buffer = Buffer.alloc(0);
  /** Line feeds before this index are white space. Any other ends the text. */
  spaceEnd = 0;
  /** Line feeds passed as white space. */
  lineFeeds = 0;
  /** Whether the latest string has an escape. */
  escaped = false;
  /** The first thing met that is JSON, but cannot be stored. */
  flaw: Flaw | undefined;
  /** Where the text is malformed, and what should have been there. */
  failedAt = 0;
  expected = '';

  fail(at: number, expected: string): number {
    this.failedAt = at;
    this.expected = expected;
    return -1;
  }

  space(from: number): number {
    const { bytes } = this;
    for (let at = from; ; at++) {
      const byte = bytes[at];
      if (byte > SPACE) return at;
      if (byte === LF && at < this.spaceEnd) this.lineFeeds++;
      else if (byte !== SPACE && byte !== CR && byte !== TAB) return at;
    }
  }

  value(at: number, depth: number): number {
    const byte = this.bytes[at];
    if (byte === QUOTE) return this.string(at);
    if (byte <= NINE) return this.number(at);
    if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) return this.container(at, depth + 1);
    return this.word(at, byte === TRUE[0] ? TRUE : byte === FALSE[0] ? FALSE : NULL);
  }

  key(at: number): number {
    return this.bytes[at] === QUOTE ? this.string(at) : this.fail(at, 'a key in double quotes');
  }

  /** Passes the colon after a key, and the space around it. */
  colon(from: number): number {
    const at = this.space(from);
    return this.bytes[at] === COLON ? this.space(at + 1) : this.fail(at, 'a colon');
  }

  /** Writes out the content of a string that has been checked. Returns the end of the copy. */
  unescape(start: number, end: number, destination: number): number {
    const { bytes } = this;
    let to = destination;
    for (let at = start; at < end; ) {
      if (bytes[at] !== BACKSLASH) {
        bytes[to++] = bytes[at++];
      } else if (bytes[at + 1] !== LETTER_U) {
        bytes[to++] = escapes[bytes[at + 1]];
        at += 2;
      } else {
        let point = this.unit(at);
        at += 6;
        if (isHigh(point)) {
          point = 0x10000 + ((point & 0x3ff) << 10) + (this.unit(at) & 0x3ff);
          at += 6;
        }
        to = writeUtf8(point, bytes, to);
      }
    }
    return to;
  }

  private string(from: number): number {
    const { bytes } = this;
    this.escaped = false;
    for (let at = from + 1; at >= 0; at = this.escape(at)) {
      while (endsRun[bytes[at]] === 0) at++;
      const byte = bytes[at];
      if (byte === QUOTE) return at + 1;
      if (byte !== BACKSLASH) {
        const lineEnds = byte === LF || byte === CR;
        return this.fail(at, lineEnds ? 'a closing quote' : 'an escape, not a control character,');
      }
    }
    return -1;
  }

  private escape(at: number): number {
    const { bytes } = this;
    this.escaped = true;
    if (escapes[bytes[at + 1]] !== 0) return at + 2;
    const unit = this.unit(at);
    if (unit < 0) {
      let bad = at + 1;
      if (bytes[bad] === LETTER_U) for (bad++; hexDigits[bytes[bad]] >= 0; ) bad++;
      return this.fail(bad, 'an escape such as \\\\ or \\u00e9');
    }
    if (isHigh(unit) && isLow(this.unit(at + 6))) return at + 12;
    if (unit === 0) this.flaw ??= holdsNul;
    else if (isHigh(unit) || isLow(unit)) this.flaw ??= halfPair;
    return at + 6;
  }

  /** The value of a `\uXXXX`, or -1. */
  private unit(at: number): number {
    const { bytes } = this;
    if (bytes[at] !== BACKSLASH || bytes[at + 1] !== LETTER_U) return -1;
    let unit = 0;
    for (let digit = at + 2; digit < at + 6 && unit >= 0; digit++) {
      unit = (unit << 4) | hexDigits[bytes[digit]];
    }
    return unit;
  }

  private number(from: number): number {
    const { bytes } = this;
    let at = bytes[from] === MINUS ? from + 1 : from;
    at = bytes[at] === ZERO ? at + 1 : this.digits(at, at === from ? 'a value' : 'a digit');
    if (at >= 0 && bytes[at] === DOT) at = this.digits(at + 1, 'a digit');
    if (at < 0 || (bytes[at] | SPACE) !== LETTER_E) return at;
    const signed = bytes[at + 1] === PLUS || bytes[at + 1] === MINUS;
    return this.digits(at + (signed ? 2 : 1), 'a digit');
  }

  private digits(from: number, expected: string): number {
    const { bytes } = this;
    let at = from;
    while (bytes[at] >= ZERO && bytes[at] <= NINE) at++;
    return at > from ? at : this.fail(at, expected);
  }

  private word(at: number, word: Buffer): number {
    for (let letter = 0; letter < word.length; letter++) {
      if (this.bytes[at + letter] !== word[letter]) {
        return this.fail(at + letter, letter === 0 ? 'a value' : `the word ${word}`);
      }
    }
    return at + word.length;
  }

  private container(from: number, depth: number): number {
    if (depth > limits.nesting) return this.skipDeep(from);
    const { bytes } = this;
    const isObject = bytes[from] === OPEN_OBJECT;
    const close = isObject ? CLOSE_OBJECT : CLOSE_ARRAY;
    let at = this.space(from + 1);
    if (bytes[at] === close) return at + 1;
    for (;;) {
      if (isObject) at = this.key(at);
      if (isObject && at >= 0) at = this.colon(at);
      if (at >= 0) at = this.value(at, depth);
      if (at < 0) return -1;
      at = this.space(at);
      if (bytes[at] === close) return at + 1;
      if (bytes[at] !== COMMA) return this.fail(at, isObject ? 'a comma or }' : 'a comma or ]');
      at = this.space(at + 1);
    }
  }

  /** The record is lost anyway, so only the end of the value matters. */
  private skipDeep(from: number): number {
    this.flaw ??= tooDeep;
    let open = 0;
    let at = from;
    do {
      at = this.space(at);
      const byte = this.bytes[at];
      if (byte === LF) return this.fail(at, 'a closing bracket');
      if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) open++;
      if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) open--;
      at = byte === QUOTE ? this.string(at) : at + 1;
    } while (open > 0 && at >= 0);
    return at;
  }
}

function isHigh(unit: number): boolean {
  return unit >> 10 === 0x36;
}

function isLow(unit: number): boolean {
  return unit >> 10 === 0x37;
}

function writeUtf8(point: number, bytes: Buffer, at: number): number {
  const more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  bytes[at] = more === 0 ? point : (0xff80 >> more) | (point >> (6 * more));
  for (let next = 1; next <= more; next++) {
    bytes[at + next] = 0x80 | ((point >> (6 * (more - next))) & 0x3f);
  }
  return at + more + 1;
}
