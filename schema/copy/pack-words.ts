import { ascii, spells } from '../values/ascii.js';

const { MINUS, ZERO } = ascii;

/** False at even places, and true at odd ones. */
const booleanWords = ['false', 'true', 'f', 't', 'no', 'yes', 'n', 'y', 'off', 'on'];
const uuidLength = 36;
const NOT_HEX = 0xff;
const hexDigits = Uint8Array.from({ length: 256 }, (_, byte) => {
  const digit = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(digit) ? NOT_HEX : digit;
});

export function packBoolean(
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
): number {
  if (end - start === 1 && (bytes[start] - ZERO) >>> 0 <= 1) {
    view.setUint8(at, bytes[start] - ZERO);
    return 1;
  }
  for (let word = 0; word < booleanWords.length; word++) {
    if (!spells(booleanWords[word], bytes, start, end)) continue;
    view.setUint8(at, word & 1);
    return 1;
  }
  return 0;
}

export function packUuid(
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
): number {
  if (end - start !== uuidLength) return 0;
  for (let from = start, index = 0; index < 16; from += 2, index++) {
    const afterHyphen = index === 4 || index === 6 || index === 8 || index === 10;
    if (afterHyphen && bytes[from++] !== MINUS) return 0;
    const [high, low] = [hexDigits[bytes[from]], hexDigits[bytes[from + 1]]];
    if (high === NOT_HEX || low === NOT_HEX) return 0;
    view.setUint8(at + index, (high << 4) | low);
  }
  return 16;
}
