import type { CountedFile } from '../../core/plan.js';
import { counted, listed } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import { sumDigests } from '../../sources/digest.js';
import { twinOf } from '../modes/copied-files.js';
import type { SettledPartition } from './settle-boundaries.js';

/** Puts each file together again from its pieces. */
export function countedFiles(partitions: SettledPartition[]): CountedFile[] {
  const files: CountedFile[] = [];
  let firstOrdinal = 0;
  for (const { pieces, tally } of partitions) {
    pieces.forEach(({ file: { path, size, version }, start }, at) => {
      const { records, digestPart, unpackedDigest } = tally.pieces[at];
      if (start === 0) {
        files.push({
          path,
          size,
          version,
          digest: digestPart,
          unpackedDigest,
          firstOrdinal,
          records,
        });
      } else {
        const file = files[files.length - 1];
        file.digest = sumDigests([file.digest, digestPart]);
        file.records += records;
      }
      firstOrdinal += records;
    });
  }
  return files;
}

/** Known content under a new name is loaded, because two days may have the same rows, but said. */
export function repeatedContent(files: CountedFile[], known: Map<string, string>): Warning[] {
  const seen = new Map(known);
  const repeats: string[] = [];
  for (const file of files) {
    const twin = twinOf(file.path, file, seen);
    if (twin !== undefined && file.records > 0) repeats.push(`${file.path} (as ${twin})`);
  }
  if (repeats.length === 0) return [];
  const howMany = counted(repeats.length, 'file');
  return [
    warning(
      'SAME_CONTENT',
      `Loaded ${howMany} with the same content as another: ${listed(repeats, 3)}.`,
    ),
  ];
}

/** Titles, rules, units, footers, trailers and empty rows, in all the files. */
export function linesPassedOver(partitions: SettledPartition[]): number {
  return partitions
    .flatMap(({ tally }) => tally.pieces)
    .reduce((total, { emptyRows, passedOver = 0 }) => total + emptyRows + passedOver, 0);
}
