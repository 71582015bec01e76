import type { ByteReader } from '../core/bytes.js';
import type { ReadOptions } from '../core/read-options.js';
import { csv } from './csv/csv.js';
import type { Format, Piece, PieceReader } from './format.js';

const formats: Record<NonNullable<ReadOptions['format']>, Format> = { csv };

const formatOf = (options: ReadOptions): Format => formats[options.format ?? 'csv'];

export function cutFile(
  file: ByteReader,
  options: ReadOptions,
  targetBytes: number,
): Promise<Piece[]> {
  return formatOf(options).cut(file, options, targetBytes);
}

export function readPiece(file: ByteReader, piece: Piece, options: ReadOptions): PieceReader {
  return formatOf(options).read(file, piece, options);
}
