import type { RecordBatch } from '../core/records.js';
import type { PieceReader, PieceSummary } from './format.js';

/**
 * Declare such generators at the top of a module. One that is declared in a function gives V8 a new
 * class on each call, which costs more than reading a small file does.
 */
export type Batches = AsyncGenerator<RecordBatch, PieceSummary>;

export function readerOf(batches: Batches): PieceReader {
  return new GeneratedReader(batches);
}

class GeneratedReader implements PieceReader {
  private finished?: PieceSummary;

  constructor(private readonly batches: Batches) {}

  async *[Symbol.asyncIterator](): AsyncIterator<RecordBatch> {
    this.finished = yield* this.batches;
  }

  summary(): PieceSummary {
    if (!this.finished) throw new Error('A piece has no summary until it has been read.');
    return this.finished;
  }
}

/** A reader that must first be chosen or imported. */
export function laterReader(open: () => Promise<PieceReader>): PieceReader {
  return readerOf(laterBatches(open));
}

async function* laterBatches(open: () => Promise<PieceReader>): Batches {
  const reader = await open();
  yield* reader;
  return reader.summary();
}
