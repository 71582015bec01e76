import { ascii } from '../values/ascii.js';
import { readBoolean } from '../values/boolean.js';

const { MINUS } = ascii;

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
  const value = readBoolean(bytes, start, end);
  if (value === undefined) return 0;
  view.setUint8(at, value ? 1 : 0);
  return 1;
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
