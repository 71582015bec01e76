/** Hot code copies these into constants of its own: V8 folds those, but looks up every import. */
export const ascii = {
  TAB: 0x09,
  LF: 0x0a,
  CR: 0x0d,
  SPACE: 0x20,
  PLUS: 0x2b,
  COMMA: 0x2c,
  MINUS: 0x2d,
  DOT: 0x2e,
  SLASH: 0x2f,
  ZERO: 0x30,
  NINE: 0x39,
  COLON: 0x3a,
  BACKSLASH: 0x5c,
  /** Setting this bit puts a letter in lower case. */
  LOWER_CASE: 0x20,
} as const;

const { TAB, SPACE, ZERO, NINE, LOWER_CASE } = ascii;

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

export function trimmedStart(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
  return at;
}

export function trimmedEnd(bytes: Buffer, start: number, end: number): number {
  let at = end;
  while (at > start && (bytes[at - 1] === SPACE || bytes[at - 1] === TAB)) at--;
  return at;
}

/** Whether the bytes spell a word of lower-case letters, in any case. */
export function spells(word: string, bytes: Buffer, start: number, end: number): boolean {
  if (end - start !== word.length) return false;
  for (let at = 0; at < word.length; at++) {
    if ((bytes[start + at] | LOWER_CASE) !== word.charCodeAt(at)) return false;
  }
  return true;
}

export function isLetter(byte: number): boolean {
  return ((byte | LOWER_CASE) - 0x61) >>> 0 < 26;
}

/** The length in bytes of the plain, no-break, narrow or thin space at `at`, else 0. */
export function spaceLength(bytes: Buffer, at: number): number {
  const byte = bytes[at];
  if (byte === SPACE) return 1;
  if (byte === 0xc2) return bytes[at + 1] === 0xa0 ? 2 : 0;
  if (byte !== 0xe2 || bytes[at + 1] !== 0x80) return 0;
  return bytes[at + 2] === 0xaf || bytes[at + 2] === 0x89 ? 3 : 0;
}
