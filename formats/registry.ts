import type { ByteReader, OwnFormat } from '../core/bytes.js';
import type { ReadOptions } from '../core/read-options.js';
import { withoutQuery } from '../core/urls.js';
import { refuseArchive } from './compression/archives.js';
import { codecOf } from './compression/codecs.js';
import { compressed } from './compression/compressed.js';
import { csv } from './csv/csv.js';
import type { Counted, Format, Piece, PieceReader } from './format.js';
import { inlineRows, json, jsonl } from './json/json.js';
import { parquet } from './parquet/parquet.js';
import { laterReader } from './piece-reader.js';
import { queryResult } from './query-result/query-result.js';
import { tableOptions, textOptions, warningOfUnused } from './unused-options.js';
import { xlsx } from './xlsx/xlsx.js';

/** By the name that `format` gives it, in the order in which they are asked to recognise a file. */
const formats: Record<string, Format> = {
  parquet: warningOfUnused(parquet, 'Parquet files', []),
  xlsx: warningOfUnused(xlsx, 'workbooks', ['sheet', ...tableOptions]),

  jsonl: warningOfUnused(jsonl, 'JSON files', ['encoding', 'records']),
  json: warningOfUnused(json, 'JSON files', ['encoding', 'records']),
  csv: warningOfUnused(csv, 'text files', [...textOptions, ...tableOptions]),
};

const ownFormats: Record<OwnFormat, Format> = { inlineRows, queryResult };

export const headBytes = 4096;

/** The format that the options name, or else the first that recognises the content. */
export function chooseFormat(head: Buffer, name: string, options: ReadOptions): Format {
  refuseArchive(name, head);
  if (options.format) return formats[options.format];
  // A dump whose first column is JSON begins as a JSON file does.
  const { parquet, xlsx } = formats;
  const candidates = options.dialect ? [parquet, xlsx] : Object.values(formats);
  return candidates.find((format) => format.recognises(head, withoutQuery(name))) ?? formats.csv;
}

async function formatOf(file: ByteReader, options: ReadOptions): Promise<Format> {
  if (file.format) return ownFormats[file.format];
  let head: Buffer = Buffer.alloc(0);
  for await (const chunk of file.read(0, Math.min(headBytes, file.size))) {
    const more = chunk.subarray(0, headBytes - head.length);
    head = head.length === 0 ? more : Buffer.concat([head, more]);
    if (head.length === headBytes) break;
  }
  const codec = codecOf(head, options);
  if (codec) return compressed(codec, { headBytes, chooseFormat });
  return chooseFormat(head, file.name, options);
}

export async function cutFile(
  file: ByteReader,
  options: ReadOptions,
  targetBytes: number,
): Promise<Piece[]> {
  return (await formatOf(file, options)).cut(file, options, targetBytes);
}

export function readPiece(file: ByteReader, piece: Piece, options: ReadOptions): PieceReader {
  return laterReader(async () => (await formatOf(file, options)).read(file, piece, options));
}

/** Undefined if the piece must be read to be counted. */
export async function countPiece(
  file: ByteReader,
  piece: Piece,
  options: ReadOptions,
): Promise<Counted | undefined> {
  return (await formatOf(file, options)).count?.(file, piece, options);
}
