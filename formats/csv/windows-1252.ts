import type { Scanner } from './scanner.js';

/** Bytes 0x80 to 0x9F, where it differs from Latin-1. Some Node versions decode them as Latin-1. */
const extras = '€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ';
const characterOf = (byte: number): string => extras[byte - 0x80] ?? String.fromCharCode(byte);
const utf8Of = Array.from({ length: 256 }, (_, byte) => Buffer.from(characterOf(byte)));

export const unassignedBytes = [0x81, 0x8d, 0x8f, 0x90, 0x9d];

export function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (c) => characterOf(c.charCodeAt(0)));
}

/** Writes the fields of the last scan as UTF-8, and points the scanner's offsets at the copy. */
export function transcodeFields(
  scanner: Scanner,
  bytes: Buffer,
  flawed: ReadonlyMap<number, unknown>,
): Buffer {
  const { rows, width, starts, ends, rowStarts, rowEnds } = scanner;
  // Readers of a batch may look a few bytes past a field's end.
  const copy = Buffer.allocUnsafe(3 * (rowEnds[rows - 1] - rowStarts[0]) + 8);
  let written = 0;
  for (let row = 0; row < rows; row++) {
    if (flawed.has(row)) continue;
    for (let entry = row * width; entry < (row + 1) * width; entry++) {
      const start = written;
      for (let at = starts[entry]; at < ends[entry]; at++) {
        if (bytes[at] < 0x80) copy[written++] = bytes[at];
        else for (const byte of utf8Of[bytes[at]]) copy[written++] = byte;
      }
      starts[entry] = start;
      ends[entry] = written;
    }
  }
  return copy;
}
