import type { ByteReader } from '../../core/bytes.js';
import type { SourceColumn } from '../../core/records.js';
import { equalRanges } from '../equal-ranges.js';
import type { Format, Piece, PieceSummary } from '../format.js';
import { type Batches, laterReader, readerOf } from '../piece-reader.js';
import { readCsvResult } from './csv-result.js';
import { LF, wholeLines } from './lines.js';
import { ResultScanner } from './scanner.js';

/** A query's result, as `lines.ts` describes it. */
export const queryResult: Format = {
  recognises: () => false,
  cut: async (file, _options, targetBytes) => equalRanges(file.size, targetBytes),

  read: (file, piece) =>
    laterReader(async () => {
      const columns = await columnsOf(file);
      return columns ? readerOf(batchesOf(file, piece, columns)) : readCsvResult(file, piece);
    }),

  async count(file, piece) {
    const columns = await columnsOf(file);
    // Only JSON has values that a profile looks into although their type is known.
    if (!columns || columns.some(({ type }) => !type || type === 'jsonb')) return undefined;
    const rows = new PieceRows(file, piece);
    let records = 0;
    for await (const run of rows) {
      for (let at = 0; at < run.length; at = run.indexOf(LF, at) + 1) records++;
    }
    return { ...rows.summary(columns, records), records };
  },
};

/** Undefined for a result that is kept as CSV. */
async function columnsOf(file: ByteReader): Promise<SourceColumn[] | undefined> {
  for await (const run of wholeLines(file.read(0, file.size))) {
    const header = run.toString('utf8', 0, run.indexOf(LF));
    return header.startsWith('[') ? JSON.parse(header) : undefined;
  }
  return undefined;
}

async function* batchesOf(file: ByteReader, piece: Piece, columns: SourceColumn[]): Batches {
  const { recordsBefore = 0 } = piece;
  const rows = new PieceRows(file, piece);
  const scanner = new ResultScanner(columns, recordsBefore);
  for await (const run of rows) yield* scanner.batchesOf(run);
  return rows.summary(columns, scanner.records - recordsBefore);
}

/** The rows that begin in a piece, as runs of whole lines. */
class PieceRows implements AsyncIterable<Buffer> {
  private first = 0;
  private next = 0;

  constructor(
    private readonly file: ByteReader,
    private readonly piece: Piece,
  ) {}

  async *[Symbol.asyncIterator](): AsyncIterator<Buffer> {
    const { start, end } = this.piece;
    let origin = Math.max(0, start - 1);
    for await (const run of wholeLines(this.file.read(origin, this.file.size))) {
      // The first line is the header, or began in an earlier piece.
      const from = this.first > 0 ? 0 : run.indexOf(LF) + 1;
      const to = run.indexOf(LF, Math.min(end - origin, run.length) - 1) + 1;
      this.first ||= origin + from;
      this.next = origin + to;
      if (from < to) yield run.subarray(from, to);
      if (this.next >= end) return;
      origin += run.length;
    }
  }

  summary(columns: SourceColumn[], records: number): PieceSummary {
    const { start, from } = this.piece;
    const next = { byte: this.next, line: (from?.line ?? 1) + records };
    return { columns, firstByte: start > 0 ? this.first : 0, next, emptyRows: 0, warnings: [] };
  }
}
