import type { BatchPlace } from '../../columns/copy-encoder.js';
import { GapfreeError } from '../../core/errors.js';
import type { FilePiece } from '../../core/plan.js';
import type { RecordBatch } from '../../core/records.js';
import { readByRecipe } from '../../formats/csv/reader.js';
import type { OpenFile } from '../../sources/hashed-reader.js';
import { openFile } from '../input/open-file.js';
import { pairRows } from './pair-rows.js';
import { readBatches, unguarded } from './read-batches.js';
import type { ScanJob } from './scan-job.js';
import type { PieceTally } from './tally.js';

const headBytes = 256 * 1024;

export interface FileBatch extends BatchPlace {
  batch: RecordBatch;
  file: string;
}

/** Reads a partition again, and fails unless each piece is exactly what was counted. */
export function reread(job: ScanJob, counted: PieceTally[]): AsyncIterable<FileBatch> {
  const { partners } = job;
  const own = rereadPieces(job, counted);
  if (!partners) return own;
  const { pieces, skip, records } = partners;
  return pairRows(
    own,
    rereadPieces({ ...job, pieces, recipes: undefined }, partners.counted, skip + records),
    partners,
  );
}

/** Stops parsing once it has given `enough` records, but still checks all of that piece's bytes. */
async function* rereadPieces(
  job: ScanJob,
  counted: PieceTally[],
  enough = Infinity,
): AsyncGenerator<FileBatch> {
  let wanted = enough;
  for (const [at, piece] of job.pieces.entries()) {
    const file = await openFile(piece.file, job.sources, job);
    try {
      let records = 0;
      const recipe = job.recipes?.[counted[at].recipe ?? -1];
      const batches = recipe
        ? unguarded(readByRecipe(file, recipe))
        : readBatches(file, piece, job);
      for await (const batch of batches) {
        const firstRow = (piece.recordsBefore ?? 0) + records + 1;
        records += batch.rows;
        yield {
          batch,
          file: piece.file.path,
          source: piece.file.source,
          style: counted[at].style,
          firstRow,
        };
        if (records >= wanted) break;
      }
      const expected = counted[at].records;
      if (records > expected || records < Math.min(expected, wanted)) {
        throw changedAfterCounting(file.name);
      }
      wanted -= records;
      await assertSameBytes(file, piece, counted[at]);
    } finally {
      await file.close();
    }
  }
}

/** A bad row may only be the sign of a file that changed, which is then the better explanation. */
export async function assertUnchanged(job: ScanJob, counted: PieceTally[]): Promise<void> {
  for (const [at, piece] of job.pieces.entries()) {
    const file = await openFile(piece.file, job.sources, job);
    await assertSameBytes(file, piece, counted[at]).finally(() => file.close());
  }
  const { partners, ...alone } = job;
  if (partners) await assertUnchanged({ ...alone, pieces: partners.pieces }, partners.counted);
}

/** A later piece takes its column names from the file's beginning, which its checksum leaves out. */
export async function checksumOfHead(
  file: OpenFile,
  piece: FilePiece,
): Promise<string | undefined> {
  return piece.start > 0 ? file.checksum(0, headBytes) : undefined;
}

async function assertSameBytes(
  file: OpenFile,
  piece: FilePiece,
  counted: PieceTally,
): Promise<void> {
  const checksum = await file.checksum(counted.firstByte, counted.next.byte);
  const sameHead = (await checksumOfHead(file, piece)) === counted.headChecksum;
  if (checksum !== counted.checksum || !sameHead) throw changedAfterCounting(file.name);
}

function changedAfterCounting(file: string): GapfreeError {
  return new GapfreeError('FILE_CHANGED', 'This file changed while it was being loaded.', {
    where: { file },
    remedy: 'Load it again once nothing is writing to it.',
  });
}
