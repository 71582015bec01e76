import { ascii, spells } from './ascii.js';

const { ZERO } = ascii;

/** False at even places, and true at odd ones. */
const words = ['false', 'true', 'f', 't', 'no', 'yes', 'n', 'y', 'off', 'on'];

/** Undefined if the bytes spell neither. */
export function readBoolean(bytes: Buffer, start: number, end: number): boolean | undefined {
  if (end - start === 1 && (bytes[start] === ZERO || bytes[start] === ZERO + 1)) {
    return bytes[start] !== ZERO;
  }
  for (let word = 0; word < words.length; word++) {
    if (spells(words[word], bytes, start, end)) return word % 2 === 1;
  }
  return undefined;
}
