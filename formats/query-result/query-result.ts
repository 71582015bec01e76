import { type ByteReader, countLineBreaks } from '../../core/bytes.js';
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
    const first = await nextLine(file, piece.start);
    const next = await nextLine(file, piece.end);
    const records = await (file.lineBreaks?.(first, next) ??
      countLineBreaks(file.read(first, next)));
    return { ...summaryOf(piece, { first, next }, columns, records), records };
  },
};

/** Where the first line begins that is not the header, and not before `byte`. */
async function nextLine(file: ByteReader, byte: number): Promise<number> {
  const origin = Math.max(0, byte - 1);
  for await (const run of wholeLines(file.read(origin, file.size))) {
    return origin + run.indexOf(LF) + 1;
  }
  return file.size;
}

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
  return summaryOf(piece, rows, columns, scanner.records - recordsBefore);
}

/** The rows that begin in a piece, as runs of whole lines. */
class PieceRows implements AsyncIterable<Buffer> {
  first = 0;
  next = 0;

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
}

/** `first` and `next` are where the piece's rows begin and end. */
function summaryOf(
  { start, from }: Piece,
  { first, next: byte }: Pick<PieceRows, 'first' | 'next'>,
  columns: SourceColumn[],
  records: number,
): PieceSummary {
  const next = { byte, line: (from?.line ?? 1) + records };
  return { columns, firstByte: start > 0 ? first : 0, next, emptyRows: 0, warnings: [] };
}
