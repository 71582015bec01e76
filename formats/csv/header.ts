import type { ByteReader } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { SourceColumn } from '../../core/records.js';
import { grouped } from '../../core/text.js';
import type { Position } from '../format.js';
import type { Cursor } from './cursor.js';
import type { Dialect } from './dialect.js';
import { refuseOtherContent, refuseOtherDelimiter, refuseOtherEncoding } from './foreign.js';
import { Scanner } from './scanner.js';

const byteOrderMark = Buffer.from([0xef, 0xbb, 0xbf]);

export interface Header {
  dialect: Dialect;
  /** None if the file has no row at all. */
  columns: SourceColumn[];
  /** Where the records begin. */
  next: Position;
  /** Those above the header. */
  emptyRows: number;
}

/** Reads a file's first row that is not empty, from a cursor at the file's beginning. */
export async function readHeader(
  file: ByteReader,
  cursor: Cursor,
  dialect: Dialect,
): Promise<Header> {
  const { window } = cursor;
  await cursor.fill(byteOrderMark.length);
  if (byteOrderMark.equals(window.bytes.subarray(0, Math.min(window.length, 3)))) window.index = 3;

  const scanner = new Scanner(dialect, Math.min(limits.columns, file.size), 1);
  let emptyRows = 0;
  try {
    while (scanner.rows === 0 && (await cursor.advance(scanner, file.size))) {
      emptyRows += scanner.emptyRows;
    }
  } catch (error) {
    // Binary content explains an endless record better than a quote or a limit does.
    refuseOtherContent(file, window.bytes.subarray(window.index, window.length));
    throw error;
  }
  if (scanner.rows === 0) return { dialect, columns: [], next: window.position, emptyRows };

  const text = window.bytes.subarray(scanner.rowStarts[0], scanner.rowEnds[0]);
  const { fields = scanner.width, strayTextField = -1 } = scanner.misfits[0] ?? {};
  refuseOtherContent(file, text);
  if (fields === 1 || strayTextField >= 0) {
    await refuseOtherDelimiter(file, dialect, window.origin + scanner.rowStarts[0]);
  }
  refuseOtherEncoding(file, text);

  const where = { file: file.name, line: scanner.lines[0] };
  if (strayTextField >= 0) {
    throw new GapfreeError('BAD_FILE', 'Text follows the closing quote of a name in the header.', {
      where,
      remedy: 'Check that each quote is closed. Inside a quoted name, write a quote twice ("").',
    });
  }
  if (fields > limits.columns) {
    throw new GapfreeError(
      'LIMIT_EXCEEDED',
      `The header has ${grouped(fields)} columns, and the limit is ${grouped(limits.columns)}.`,
      { where, remedy: 'Split the columns between several files and tables.' },
    );
  }
  const columns = Array.from({ length: fields }, (_, column) => ({
    name: window.bytes.toString('utf8', scanner.starts[column], scanner.ends[column]),
  }));
  return { dialect, columns, next: window.position, emptyRows };
}
