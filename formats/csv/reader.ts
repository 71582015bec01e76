import type { ByteReader } from '../../core/bytes.js';
import type { RecordBatch, SourceColumn } from '../../core/records.js';
import type { Piece, PieceReader, PieceSummary } from '../format.js';
import { guessBoundary } from './boundaries.js';
import { Cursor } from './cursor.js';
import type { Dialect } from './dialect.js';
import { findFlaws } from './flaws.js';
import { readHeader } from './header.js';
import { rowCapacity, Scanner } from './scanner.js';

export class CsvReader implements PieceReader {
  private finished?: PieceSummary;

  constructor(
    private readonly file: ByteReader,
    private readonly piece: Piece,
    private readonly dialect: Dialect,
  ) {}

  async *[Symbol.asyncIterator](): AsyncIterator<RecordBatch> {
    const { file, piece, dialect } = this;
    let cursor = new Cursor(file, { byte: 0, line: 1 });
    try {
      const header = await readHeader(file, cursor, dialect);
      const { columns } = header;
      let { emptyRows } = header;
      let firstByte = 0;
      if ((piece.from?.byte ?? piece.start) > 0) {
        await cursor.close();
        const from = piece.from ?? {
          byte: await guessBoundary(file, header, piece.start),
          line: 1,
        };
        cursor = new Cursor(file, from);
        firstByte = from.byte;
        emptyRows = 0;
      }

      if (columns.length > 0) {
        const capacity = rowCapacity(columns.length, piece.end - cursor.window.position.byte);
        const scanner = new Scanner(dialect, columns.length, capacity);
        while (await cursor.advance(scanner, piece.end)) {
          emptyRows += scanner.emptyRows;
          if (scanner.rows > 0) yield batchOf(scanner, cursor.window.bytes, columns);
        }
      }
      this.finished = { columns, firstByte, next: cursor.window.position, emptyRows, warnings: [] };
    } finally {
      await cursor.close();
    }
  }

  summary(): PieceSummary {
    if (!this.finished) throw new Error('A piece has no summary until it has been read.');
    return this.finished;
  }
}

function batchOf(scanner: Scanner, bytes: Buffer, columns: SourceColumn[]): RecordBatch {
  const { rows, starts, ends, flags, lines, rowStarts, rowEnds } = scanner;
  const flaws = findFlaws(scanner, bytes);
  const rawText = (row: number): string => bytes.toString('utf8', rowStarts[row], rowEnds[row]);
  return { columns, rows, bytes, starts, ends, flags, lines, flaws, rawText };
}
