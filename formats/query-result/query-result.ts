import type { ReadOptions } from '../../core/read-options.js';
import {
  FIELD_CANONICAL,
  FIELD_NULL,
  FIELD_QUOTED,
  type SourceColumn,
} from '../../core/records.js';
import { csv } from '../csv/csv.js';
import { readCsvPiece } from '../csv/reader.js';
import type { Format, PieceReader } from '../format.js';
import { type Batches, readerOf } from '../piece-reader.js';

// A query's result is kept as CSV, so that it is cut and read as fast. Each name in its header is a
// column as JSON. Every value is quoted, and NULL is a bare dash, so that no row is an empty one.
const dialect: ReadOptions = {
  encoding: 'utf-8',
  delimiter: ',',
  quote: '"',
  escape: '"',
  header: true,
  skipRows: 0,
  trim: false,
};

export function resultHeader(columns: readonly SourceColumn[]): string {
  return resultLine(columns.map((column) => JSON.stringify(column)));
}

export function resultLine(values: readonly (string | null)[]): string {
  const field = (value: string | null): string =>
    value === null ? '-' : `"${value.replaceAll('"', '""')}"`;
  return `${values.map(field).join(',')}\n`;
}

export const queryResult: Format = {
  recognises: () => false,
  cut: (file, _options, targetBytes) => csv.cut(file, dialect, targetBytes),
  read: (file, piece) =>
    readerOf(typed(readCsvPiece(file, piece, dialect), piece.recordsBefore ?? 0)),
};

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
  const { dialect: _, ...summary } = reader.summary();
  return { ...summary, columns: parse(summary.columns) };
}
