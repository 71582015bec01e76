import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { SourceColumn } from '../../core/records.js';
import { grouped } from '../../core/text.js';
import type { Position } from '../format.js';
import { joinNames } from '../table/header-rows.js';
import type { Cursor } from './cursor.js';
import type { Decoder } from './decoder.js';
import type { Dialect } from './dialect.js';
import type { Layout } from './layout.js';
import { Scanner } from './scanner.js';

export interface Header {
  dialect: Dialect;
  /** None if the file has no row at all. */
  columns: SourceColumn[];
  /** Where the records begin. */
  next: Position;
  /** Those above the header. */
  emptyRows: number;
}

/** Takes the columns from the table's first row, and leaves the cursor at the first record. */
export async function readHeader(
  cursor: Cursor,
  layout: Layout,
  decoder: Decoder,
): Promise<Header> {
  const { window } = cursor;
  const { dialect } = layout;
  const room = window.final ? Math.min(limits.columns, window.length + 1) : limits.columns;
  const scanner = new Scanner({ ...dialect, trailing: 0 }, room, 1);
  let emptyRows = 0;
  while (scanner.rows === 0 && (await cursor.advance(scanner, Number.POSITIVE_INFINITY))) {
    emptyRows += scanner.emptyRows;
  }
  if (scanner.rows === 0) return { dialect, columns: [], next: window.position, emptyRows };

  const { fields = scanner.width } = scanner.misfits[0] ?? {};
  const length = layout.width ?? fields;
  const where = { file: cursor.name, line: scanner.lines[0] };
  if (length > limits.columns) {
    throw new GapfreeError(
      'LIMIT_EXCEEDED',
      `The file has ${grouped(fields)} columns, and the limit is ${grouped(limits.columns)}.`,
      { where, remedy: 'Split the columns between several files and tables.' },
    );
  }
  if (!layout.header) {
    window.index = scanner.rowStarts[0];
    window.line = scanner.lines[0];
    const columns = Array.from({ length }, (_, column) => ({ name: `column_${column + 1}` }));
    return { dialect, columns, next: window.position, emptyRows };
  }

  const named = [await namesOf(scanner, cursor, decoder, length - (layout.rowNames ? 1 : 0))];
  if (layout.headerRows > 1) {
    // A rule within the header is one of its rows.
    const lower = new Scanner({ ...dialect, trailing: 0, ruled: false }, room, 1);
    for (let left = layout.headerRows - 1; left > 0; left -= lower.rows) {
      if (!(await cursor.advance(lower, Number.POSITIVE_INFINITY))) break;
      emptyRows += lower.emptyRows;
      if (layout.joinHeaders && lower.rows > 0)
        named.push(await namesOf(lower, cursor, decoder, length));
    }
  }
  const names = layout.joinHeaders ? joinNames(named) : named[0];
  const columns = [...(layout.rowNames ? [''] : []), ...names].map((name) => ({ name }));
  return { dialect, columns, next: window.position, emptyRows };
}

/** The names in the row that was scanned last. */
async function namesOf(
  scanner: Scanner,
  { window, name: file }: Cursor,
  decoder: Decoder,
  length: number,
): Promise<string[]> {
  const { fields = scanner.width, strayTextField = -1 } = scanner.misfits[0] ?? {};
  const where = { file, line: scanner.lines[0] };
  if (strayTextField >= 0) {
    throw new GapfreeError('BAD_FILE', 'Text follows the closing quote of a name in the header.', {
      where,
      remedy: 'Check that each quote is closed. Inside a quoted name, write a quote twice ("").',
    });
  }
  const text = window.bytes.subarray(scanner.rowStarts[0], scanner.rowEnds[0]);
  await decoder.prepare(text);
  const flaw = decoder.flaw(text);
  if (flaw) {
    const problem = `A name in the header cannot be read. ${flaw.problem}`;
    throw new GapfreeError('BAD_FILE', problem, { where, remedy: flaw.remedy });
  }
  return Array.from({ length }, (_, column) =>
    column < fields
      ? decoder.text(window.bytes.subarray(scanner.starts[column], scanner.ends[column])).trim()
      : '',
  );
}
