import type { ByteReader } from '../../core/bytes.js';
import type { FilePiece } from '../../core/plan.js';
import { FIELD_NULL, type RecordBatch } from '../../core/records.js';
import { isExportOfRejects, isGuarded } from '../../core/rejects.js';
import type { PieceReader } from '../../formats/format.js';
import { readPiece } from '../../formats/registry.js';
import type { ScanJob } from './scan-job.js';

const APOSTROPHE = 0x27;

/** Reads a piece as its source says. */
export function readBatches(file: ByteReader, piece: FilePiece, job: ScanJob): PieceReader {
  const reader = readPiece(file, piece, job.options[piece.file.source]);
  return { summary: () => reader.summary(), [Symbol.asyncIterator]: () => unguarded(reader) };
}

/** An export of rejects loses the guards before its formulas. */
export async function* unguarded(batches: AsyncIterable<RecordBatch>): AsyncGenerator<RecordBatch> {
  for await (const batch of batches) {
    if (isExportOfRejects(batch.columns)) unguard(batch);
    yield batch;
  }
}

function unguard({ rows, columns, bytes, starts, ends, flags }: RecordBatch): void {
  for (let field = 0; field < rows * columns.length; field++) {
    if (flags[field] & FIELD_NULL || bytes[starts[field]] !== APOSTROPHE) continue;
    if (isGuarded(bytes.toString('latin1', starts[field], ends[field]))) starts[field]++;
  }
}
