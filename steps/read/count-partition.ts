import { flawError } from '../../columns/bad-row.js';
import { givenEntries } from '../../columns/given/given-columns.js';
import { exportedFrom } from '../../columns/given/given-values.js';
import { createProfiler, type Profiler } from '../../columns/profile.js';
import type { FilePiece } from '../../core/plan.js';
import type { ReadOptions } from '../../core/read-options.js';
import { isExportOfRejects, tooManyRejects } from '../../core/rejects.js';
import type { Warning } from '../../core/warnings.js';
import { mergeWarnings } from '../../core/warnings.js';
import type { Counted } from '../../formats/format.js';
import { countPiece } from '../../formats/registry.js';
import { StreamDigest } from '../../sources/digest.js';
import type { OpenFile } from '../../sources/hashed-reader.js';
import { openFile } from '../input/open-file.js';
import { readBatches } from './read-batches.js';
import { RecipeBook } from './recipe-book.js';
import { checksumOfHead } from './reread.js';
import type { ScanJob } from './scan-job.js';
import { distinctDialects, type PieceTally, passedOverIn, type Tally } from './tally.js';
import { TrailerTallier } from './tally-trailer.js';

type Found = Counted & Pick<PieceTally, 'trailer' | 'exportedFrom'>;

/** Counts a partition's records, checksums its bytes and profiles its columns, in one pass. */
export async function countPartition(job: ScanJob, signal: AbortSignal): Promise<Tally> {
  const profiler = createProfiler(job.rules, job.options);
  const pieces: PieceTally[] = [];
  const book = new RecipeBook();
  const dialects: Tally['dialects'] = [];
  const warnings: Warning[] = [];
  for (const piece of job.pieces) {
    const { path, source } = piece.file;
    const file = await openFile(piece.file, job.sources, job);
    const unpacked = new StreamDigest();
    file.onUnpacked = (chunk) => unpacked.add(chunk);
    try {
      const found: Found =
        (await countPiece(file, piece, job.options[source])) ??
        (await countByReading(file, piece, job, profiler, signal));
      const { columns, dialect, warnings: noticed } = found;
      const style = styleOf(dialect);
      profiler.addColumns(columns, path, source, style);
      warnings.push(...noticed);
      if (dialect) dialects.push({ file: path, options: dialect });
      const { records, emptyRows, firstByte, next } = found;
      const checksum = await file.checksum(firstByte, next.byte);
      const digestPart = await file.digestPart(piece.start, piece.end);
      const headChecksum = await checksumOfHead(file, piece);
      pieces.push({
        records,
        emptyRows,
        passedOver: passedOverIn(found, piece.start) || undefined,
        trailer: found.trailer,
        exportedFrom: found.exportedFrom,
        firstByte,
        next,
        checksum,
        headChecksum,
        digestPart,
        unpackedDigest: unpacked.finish(),
        style,
        recipe: found.recipe && book.add(found.recipe),
      });
    } finally {
      await file.close();
    }
  }
  return {
    pieces,
    profile: profiler.finish(),
    recipes: book.recipes,
    dialects: distinctDialects(dialects),
    warnings: mergeWarnings(warnings),
  };
}

/** Only what a program writes the same way every day: quotes and encodings vary with the values. */
function styleOf({ format, delimiter = '' }: ReadOptions = {}): string {
  return `${format === 'jsonl' ? 'json' : (format ?? 'typed')}${delimiter}`;
}

async function countByReading(
  file: OpenFile,
  piece: FilePiece,
  job: ScanJob,
  profiler: Profiler,
  signal: AbortSignal,
): Promise<Found> {
  const { path, source } = piece.file;
  const reader = readBatches(file, piece, job);
  const { trailer } = job.options[source];
  const tallier = trailer ? new TrailerTallier(trailer, piece, job) : undefined;
  const readsPaths = givenEntries(job.rules).some(({ own }) => own.fromPath);
  const paths = new Set<string>();
  let records = 0;
  let flawed = false;
  for await (const batch of reader) {
    signal.throwIfAborted();
    if (batch.flaws.size > 0 && !job.tolerant) {
      throw tooManyRejects(0, flawError(batch, batch.flaws.keys().next().value ?? 0, path));
    }
    profiler.add(batch, path, source);
    tallier?.add(batch);
    if (readsPaths && isExportOfRejects(batch.columns)) {
      for (let row = 0; row < batch.rows; row++) {
        if (!batch.flaws.has(row)) paths.add(exportedFrom(batch, row));
      }
    }
    records += batch.rows;
    flawed ||= batch.flaws.size > 0;
  }
  const summary = reader.summary();
  const exported = readsPaths && isExportOfRejects(summary.columns);
  return {
    records,
    ...summary,
    recipe: flawed ? undefined : summary.recipe,
    trailer: tallier?.finish(summary),
    exportedFrom: exported ? [...paths] : undefined,
  };
}
