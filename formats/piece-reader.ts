import type { RecordBatch } from '../core/records.js';
import type { PieceReader, PieceSummary } from './format.js';

export type Batches = AsyncGenerator<RecordBatch, PieceSummary>;

export function readerOf(batches: Batches): PieceReader {
  let finished: PieceSummary | undefined;
  return {
    async *[Symbol.asyncIterator]() {
      finished = yield* batches;
    },
    summary() {
      if (!finished) throw new Error('A piece has no summary until it has been read.');
      return finished;
    },
  };
}

/** A reader that must first be chosen or imported. */
export function laterReader(open: () => Promise<PieceReader>): PieceReader {
  async function* batches(): Batches {
    const reader = await open();
    yield* reader;
    return reader.summary();
  }
  return readerOf(batches());
}
