import type { ByteReader } from '../../core/bytes.js';
import type { ReadOptions } from '../../core/read-options.js';
import {
  FIELD_CANONICAL,
  FIELD_NULL,
  FIELD_QUOTED,
  type SourceColumn,
} from '../../core/records.js';
import { readCsvPiece } from '../csv/reader.js';
import type { Piece, PieceReader } from '../format.js';
import { type Batches, readerOf } from '../piece-reader.js';

const dialect: ReadOptions = {
  encoding: 'utf-8',
  delimiter: ',',
  quote: '"',
  escape: '"',
  header: true,
  skipRows: 0,
  trim: false,
};

/**
 * The first release kept a result as CSV, and its loads may still be open. Each name in the header
 * is a column as JSON. Every value is quoted, and NULL is a bare dash.
 */
export function readCsvResult(file: ByteReader, piece: Piece): PieceReader {
  return readerOf(typed(readCsvPiece(file, piece, dialect), piece.recordsBefore ?? 0));
}

async function* typed(reader: PieceReader, recordsBefore: number): Batches {
  const parse = (header: readonly SourceColumn[]): SourceColumn[] =>
    header.map(({ name }) => JSON.parse(name));
  let columns: SourceColumn[] | undefined;
  let records = recordsBefore;
  for await (const batch of reader) {
    const { rows, flags, lines } = batch;
    columns ??= parse(batch.columns);
    for (let field = 0; field < rows * columns.length; field++) {
      flags[field] = flags[field] & FIELD_QUOTED ? flags[field] | FIELD_CANONICAL : FIELD_NULL;
    }
    for (let row = 0; row < rows; row++) lines[row] = ++records;
    yield { ...batch, columns, unit: 'row' };
  }
  // These two describe the CSV, and not the result that it holds.
  const { dialect: _dialect, recipe: _recipe, ...summary } = reader.summary();
  return { ...summary, columns: parse(summary.columns) };
}
