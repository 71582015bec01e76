import type { ByteReader } from '../../core/bytes.js';
import { limits } from '../../core/limits.js';
import type { ReadOptions } from '../../core/read-options.js';
import { quoted } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import { Cursor } from '../csv/cursor.js';
import {
  hasUtf8Bom,
  signatureBytes,
  streamEncodingOf,
  toUtf8,
  windows1252ToUtf8,
} from '../csv/encoding.js';
import { readSample } from '../csv/sample.js';
import type { Piece, TextStream } from '../format.js';
import type { Batches } from '../piece-reader.js';
import { recordsAdvice, wrapper } from './faults.js';
import { isNamedAsLines } from './recognise.js';
import { type Layout, Scanner } from './scanner.js';
import { pathOfRecords, wrappingKey } from './wrapper.js';

const fileStart = { byte: 0, line: 1 };
const bom = Buffer.from('\ufeff');

/** Only UTF-8 is scanned as it lies in the file, and so can be cut. */
export async function isUtf8File(file: ByteReader, { encoding }: ReadOptions): Promise<boolean> {
  const { bytes } = await readSample(file, 0, signatureBytes);
  return encoding !== 'windows-1252' && !streamEncodingOf(bytes, encoding);
}

export function wholeFile(file: ByteReader): TextStream {
  return { name: file.name, size: file.size, chunks: file.read(0, file.size) };
}

export async function* linesOfPiece(file: ByteReader, piece: Piece, options: ReadOptions): Batches {
  const { name, size } = file;
  if (piece.start === 0 && piece.end >= size) {
    return yield* recordsOfStream(wholeFile(file), 'lines', options);
  }
  const from = piece.from ?? { byte: await lineStartFrom(file, piece.start), line: 1 };
  const cursor = new Cursor(name, file.read(from.byte, size), from, size);
  try {
    return yield* records(cursor, 'lines', options, piece.end, piece.end - from.byte);
  } finally {
    await cursor.close();
  }
}

export async function* recordsOfStream(
  { name, size, chunks }: TextStream,
  layout: Layout,
  options: ReadOptions,
  isRows = false,
): Batches {
  const source = new Cursor(name, chunks, fileStart);
  try {
    const start = (await source.peek(signatureBytes)).bytes;
    const foreign = streamEncodingOf(start, options.encoding);
    let text = source.rest();
    if (foreign) text = toUtf8(text, foreign, name);
    else if (options.encoding === 'windows-1252' && !hasUtf8Bom(start))
      text = windows1252ToUtf8(text, name);
    const cursor = new Cursor(name, text, fileStart);
    const summary = yield* records(cursor, layout, options, Number.POSITIVE_INFINITY, size, isRows);
    return { ...summary, next: { byte: size, line: summary.next.line } };
  } finally {
    await source.close();
  }
}

/** Where the first line that begins at `start` or later has its text. */
async function lineStartFrom(file: ByteReader, start: number): Promise<number> {
  if (start === 0) return 0;
  let position = start - 1;
  let pastLineEnd = false;
  for await (const chunk of file.read(position, file.size)) {
    let at: number = pastLineEnd ? 0 : chunk.indexOf('\n');
    pastLineEnd = at >= 0;
    for (; pastLineEnd && at < chunk.length; at++) {
      if (!' \t\r\n'.includes(String.fromCharCode(chunk[at]))) return position + at;
    }
    position += chunk.length;
  }
  return file.size;
}

/** Yields the records that begin before the byte `end`, which is about `bytes` away. */
async function* records(
  cursor: Cursor,
  layout: Layout,
  options: ReadOptions,
  end: number,
  bytes: number,
  isRows = false,
): Batches {
  const { window, name } = cursor;
  const firstByte = window.position.byte;
  const head = (await cursor.peek(bom.length)).bytes;
  if (firstByte === 0 && head.equals(bom)) window.index += bom.length;
  const path = isRows ? undefined : options.records;
  const scanner = new Scanner(name, path ? 'document' : layout, window, bytes, path);
  const { rows } = scanner;
  const mayWrap = firstByte === 0 && !isRows && !path && !isNamedAsLines(name);
  let suspect: { key: string; line: number; text: string } | undefined;
  let total = 0;

  for (let outcome = scanner.scan(end); ; outcome = scanner.scan(end)) {
    if (rows.count > 0) {
      const batch = rows.batch();
      total += batch.rows;
      const key = total === 1 && mayWrap ? wrappingKey(batch) : undefined;
      suspect = key === undefined ? key : { key, line: batch.lines[0], text: batch.rawText(0) };
      yield batch;
    }
    if (outcome === 'done') break;
    // Doubling keeps a long record from being scanned once for every chunk.
    const wanted = Math.min(2 * window.unscanned, limits.recordBytes) + 1;
    if (outcome === 'starved') await cursor.fill(wanted);
  }

  const warnings: Warning[] = [];
  if (suspect && window.unscanned === 0 && !scanner.sawArray) {
    const found = pathOfRecords(suspect.text);
    if (!options.format) throw wrapper(name, suspect.line, suspect.key, found);
    warnings.push(
      warning(
        'SINGLE_OBJECT',
        `${name} is a single object, so ${quoted(suspect.key)} is one value of one row.${found ? ` ${recordsAdvice(found)}` : ''}`,
        { file: name },
      ),
    );
  }
  return {
    columns: rows.keys.columns,
    firstByte,
    next: window.position,
    emptyRows: rows.emptyRows,
    warnings,
    dialect: path
      ? { format: 'json', records: path }
      : { format: layout === 'lines' ? 'jsonl' : 'json' },
  };
}
