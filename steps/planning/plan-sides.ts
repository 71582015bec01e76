import type { SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import type { FileSource, ParsedSpec } from '../../core/parse-spec.js';
import type { FilePiece } from '../../core/plan.js';
import { listed } from '../../core/text.js';
import { warning } from '../../core/warnings.js';
import type { ListContext } from '../../sources/source.js';
import { type Listing, listFiles } from '../input/list-files.js';
import { type Cutter, cutPartitions } from './cut-partitions.js';

/** Lists each side alone, since one file may serve both, as a workbook's sheets do. */
export async function listSides(sources: FileSource[], context: ListContext): Promise<Listing> {
  const listSide = (side: number): Promise<Listing> =>
    listFiles(
      sources.map((source) => (source.side === side ? source : { ...source, files: [] })),
      context,
    );
  const sides = [await listSide(0), await listSide(1)];
  const files = sides.flatMap((side) => side.files);
  const warnings = sides.flatMap((side) => side.warnings);
  const unmatched = sides.flatMap((side) => side.unmatched);
  const young = sides.flatMap((side) => side.young);
  if (young.length === 0) return { files, warnings, unmatched, young };
  warnings.push(
    warning('FILES_TOO_YOUNG', 'Both sides wait until all of their files are older than minAge.'),
  );
  return { files: [], warnings, unmatched, young };
}

/** Passing over some files would give the rows after them other partners. */
export function assertAllOrNone(files: SourceFile[], toLoad: SourceFile[]): void {
  if (toLoad.length === 0 || toLoad.length === files.length) return;
  const fresh = new Set(toLoad);
  const paths = (some: SourceFile[]): string =>
    listed(
      some.map(({ path }) => path),
      3,
    );
  throw new GapfreeError(
    'SIDES_DIFFER',
    'Only some files of sideBySide were loaded before, and skipping them could pair the wrong rows.\n' +
      `Loaded before: ${paths(files.filter((file) => !fresh.has(file)))}.\nNew: ${paths(toLoad)}.`,
    { remedy: 'Name only new files on both sides, or set reload (--reload) to append every pair.' },
  );
}

/** The left side's partitions, then the right side's. */
export async function cutSides(
  { sources, partitionBytes: given }: ParsedSpec,
  files: SourceFile[],
  partitionBytes: number,
  cut: Cutter,
): Promise<FilePiece[][]> {
  const bytesOf = (some: SourceFile[]): number => sum(some.map(({ size }) => size));
  const cutSide = (side: number): Promise<FilePiece[][]> => {
    const own = files.filter(({ source }) => sources[source].side === side);
    // A narrow side is cut as often as a wide one, or few partitions would do all the staging.
    const share = Math.ceil((partitionBytes * (bytesOf(own) + 1)) / (bytesOf(files) + 1));
    return cutPartitions(own, given ?? share, cut, limits.partitions / 2);
  };
  return [...(await cutSide(0)), ...(await cutSide(1))];
}
