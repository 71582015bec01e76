import { isAscii } from 'node:buffer';
import type { ByteReader } from '../../core/bytes.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { RecordBatch, SourceColumn } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import { fileWarning } from '../../core/warnings.js';
import type { Piece, PieceReader, TextStream } from '../format.js';
import { type Batches, readerOf } from '../piece-reader.js';
import { guessBoundary } from './boundaries.js';
import { Cursor } from './cursor.js';
import { Decoder } from './decoder.js';
import { readDumpLayout } from './dump-layout.js';
import {
  type ByteEncoding,
  findEncoding,
  hasUtf8Bom,
  signatureBytes,
  streamEncodingOf,
  toUtf8,
  watchEncoding,
} from './encoding.js';
import { findFlaws } from './flaws.js';
import { Ending } from './footer.js';
import { type Header, readHeader } from './header.js';
import { LaterHeaders } from './later-headers.js';
import { type Layout, optionsOf, readLayout } from './layout.js';
import { type Recipe, recipeOf } from './recipe.js';
import { recordScanner, type Scanner } from './scanner.js';
import { transcodeFields } from './windows-1252.js';

const fileStart = { byte: 0, line: 1 };
const firstRecordsBytes = 8 * 1024;

export function readCsvPiece(file: ByteReader, piece: Piece, options: ReadOptions): PieceReader {
  return readerOf(pieceBatches(file, piece, options));
}

/** Reads a whole stream as one piece. */
export function readCsvStream(stream: TextStream, options: ReadOptions): PieceReader {
  return readerOf(streamBatches(stream, options));
}

/** Reads a whole file as it was read before. The caller must check that its bytes are the same. */
export async function* readByRecipe(file: ByteReader, recipe: Recipe): AsyncIterable<RecordBatch> {
  const { name, size } = file;
  const cursor = new Cursor(name, file.read(recipe.from.byte, size), recipe.from, size);
  try {
    yield* records(cursor, recipe, size, new Decoder(recipe.encoding), undefined);
  } finally {
    await cursor.close();
  }
}

/** A file that must be transcoded, or whose last lines must be found, cannot be cut. */
export function isReadWhole(start: Buffer, { encoding, skipFooter }: ReadOptions): boolean {
  return Boolean(skipFooter || streamEncodingOf(start, encoding));
}

async function* pieceBatches(file: ByteReader, piece: Piece, options: ReadOptions): Batches {
  const { name, size } = file;
  let cursor = new Cursor(name, file.read(0, size, { lend: true }), fileStart, size);
  try {
    const isFirst = (piece.from?.byte ?? piece.start) === 0;
    const start = (await cursor.peek(signatureBytes)).bytes;
    if (isReadWhole(start, options)) {
      if (piece.start > 0 || piece.end < size) throw new Error('This file cannot be cut.');
      return yield* streamBatches({ name, size, chunks: copies(cursor.rest()) }, options);
    }
    const decoder = new Decoder(statedEncoding(start, options), () =>
      findEncoding(file.read(0, size)),
    );
    const layout = await layoutOf(cursor, options);
    const header = await readHeader(cursor, layout, decoder);
    const later = await watchHeaders(cursor, header);
    let firstByte = 0;
    if (!isFirst) {
      await cursor.close();
      const from = piece.from ?? { byte: await guessBoundary(file, header, piece.start), line: 1 };
      cursor = new Cursor(name, file.read(from.byte, size, { lend: true }), from, size);
      firstByte = from.byte;
    }
    const emptyRows = yield* records(cursor, header, piece.end, decoder, later);
    const { encoding } = decoder;
    const isWhole = isFirst && piece.end === size;
    return {
      columns: header.columns,
      firstByte,
      next: cursor.window.position,
      emptyRows: emptyRows + (isFirst ? header.emptyRows : 0),
      warnings: [
        ...(isFirst ? layout.warnings : []),
        ...decoder.warnings(name),
        ...(later?.warnings(name, decoder) ?? []),
      ],
      dialect: optionsUsed(layout, options, encoding),
      recipe: isWhole ? recipeOf(header, encoding) : undefined,
    };
  } finally {
    await cursor.close();
  }
}

/** A stream's chunks may be kept, so lent ones will not do. */
async function* copies(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

async function* streamBatches({ name, size, chunks }: TextStream, options: ReadOptions): Batches {
  const source = new Cursor(name, chunks, fileStart);
  try {
    const start = (await source.peek(signatureBytes)).bytes;
    const foreign = streamEncodingOf(start, options.encoding);
    const decoder = new Decoder(foreign ? 'utf-8' : statedEncoding(start, options));
    const ending = new Ending(options);
    let text = foreign ? toUtf8(source.rest(), foreign, name) : source.rest();
    // Line ends can be told only once the text is decoded.
    text = ending.cutFrom(text);
    if (!decoder.encoding) {
      text = watchEncoding(text, (guess) => {
        decoder.guess = guess;
      });
    }
    const cursor = new Cursor(name, text, fileStart);
    const layout = await layoutOf(cursor, options);
    const header = await readHeader(cursor, layout, decoder);
    const later = await watchHeaders(cursor, header);
    const emptyRows = yield* records(cursor, header, Number.POSITIVE_INFINITY, decoder, later);
    const encoding = foreign ?? decoder.encoding;
    const warnings = [
      ...layout.warnings,
      ...decoder.warnings(name),
      ...(later?.warnings(name, decoder) ?? []),
    ];
    // Without a BOM, stray NUL bytes can make other text pass for UTF-16. It is then one long name.
    if (foreign && !options.encoding && start[0] < 0xfe && header.columns.length === 1) {
      warnings.push(
        fileWarning(
          'ENCODING_GUESSED',
          name,
          `the file was read as UTF-16, which gives the one column ${quoted(header.columns[0].name)}. Set \`encoding\` to say whether that is right.`,
        ),
      );
    }
    return ending.addTo({
      columns: header.columns,
      firstByte: 0,
      next: { byte: size, line: cursor.window.line },
      emptyRows: emptyRows + header.emptyRows,
      warnings,
      dialect: optionsUsed(layout, options, encoding),
    });
  } finally {
    await source.close();
  }
}

async function layoutOf(cursor: Cursor, options: ReadOptions): Promise<Layout> {
  const { dialect: dump, shortRows } = options;
  const layout = await (dump ? readDumpLayout(cursor, dump, options) : readLayout(cursor, options));
  layout.dialect.padsShortRows = shortRows === 'pad';
  return layout;
}

/** The cursor must be at the first record. */
async function watchHeaders(
  cursor: Cursor,
  { dialect, columns }: Header,
): Promise<LaterHeaders | undefined> {
  if (!dialect.headerText) return undefined;
  const start = await cursor.peek(firstRecordsBytes);
  return new LaterHeaders(dialect.headerText, start, dialect, columns.length);
}

function optionsUsed(
  layout: Layout,
  given: ReadOptions,
  encoding: ReadOptions['encoding'],
): ReadOptions {
  const { dialect, shortRows } = given;
  return {
    ...optionsOf(layout, given),
    ...(dialect && { dialect }),
    ...(shortRows && { shortRows }),
    ...(encoding && { encoding }),
  };
}

function statedEncoding(start: Buffer, { encoding }: ReadOptions): ByteEncoding | undefined {
  if (hasUtf8Bom(start)) return 'utf-8';
  return encoding === 'utf-8' || encoding === 'windows-1252' ? encoding : undefined;
}

/** Yields the records that begin before the byte `end`. Returns how many rows were empty. */
async function* records(
  cursor: Cursor,
  { columns, dialect }: Pick<Header, 'columns' | 'dialect'>,
  end: number,
  decoder: Decoder,
  later: LaterHeaders | undefined,
): AsyncGenerator<RecordBatch, number> {
  if (columns.length === 0) return 0;
  const scanner = recordScanner(dialect, columns.length, end - cursor.window.position.byte);
  let emptyRows = 0;
  while (await cursor.advance(scanner, end)) {
    emptyRows += scanner.emptyRows;
    if (scanner.rows > 0)
      yield await batchOf(scanner, cursor.window.bytes, columns, decoder, later);
  }
  return emptyRows;
}

async function batchOf(
  scanner: Scanner,
  raw: Buffer,
  columns: SourceColumn[],
  decoder: Decoder,
  later: LaterHeaders | undefined,
): Promise<RecordBatch> {
  const { rows, starts, ends, flags, lines, rowStarts, rowEnds } = scanner;
  const span = raw.subarray(rowStarts[0], rowEnds[rows - 1]);
  await decoder.prepare(span);
  const flaws = findFlaws(scanner, raw, decoder, later);
  const foreign = decoder.encoding === 'windows-1252' && (scanner.dialect.dump || !isAscii(span));
  const bytes = foreign ? transcodeFields(scanner, raw, flaws) : raw;
  const rawText = (row: number): string => decoder.text(raw.subarray(rowStarts[row], rowEnds[row]));
  const delimiter = String.fromCharCode(scanner.dialect.delimiter);
  return { columns, rows, bytes, starts, ends, flags, lines, flaws, rawText, delimiter };
}
