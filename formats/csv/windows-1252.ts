import { createRequire } from 'node:module';
import type { Scanner } from './scanner.js';

const load = createRequire(import.meta.url);
let iconv: typeof import('iconv-lite') | undefined;

/** Node's own decoder misreads `€` and its neighbours. An unassigned byte becomes U+FFFD. */
export function decodeWindows1252(bytes: Buffer): string {
  iconv ??= load('iconv-lite') as typeof import('iconv-lite');
  return iconv.decode(bytes, 'windows-1252');
}

const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

/** Writes the fields of the last scan as UTF-8, and points the scanner's offsets at the copy. */
export function transcodeFields(
  scanner: Scanner,
  bytes: Buffer,
  flawed: ReadonlyMap<number, unknown>,
): Buffer {
  const { rows, width, starts, ends, rowStarts, rowEnds } = scanner;
  // One call for the batch, rather than one for each field.
  const utf8Of = [...decodeWindows1252(everyByte)].map((character) => Buffer.from(character));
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
