import type { ByteReader } from '../../core/bytes.js';
import type { ReadOptions } from '../../core/read-options.js';
import { equalRanges } from '../equal-ranges.js';
import type { Format, Piece, PieceReader } from '../format.js';
import { laterReader, readerOf } from '../piece-reader.js';
import { watchFooter } from '../table/footer.js';
import { signatureBytes } from './encoding.js';
import { aboveTrailer } from './footer.js';
import { isReadWhole, readCsvPiece, readCsvStream } from './reader.js';
import { readSample } from './sample.js';

/** How far above a short last piece its table is read again, to judge the footer. */
const footerReach = 256 * 1024;

export const csv: Format = {
  /** Delimited text has no mark of its own. It is what no other format recognises. */
  recognises: () => true,

  readStream: (stream, options) =>
    watchFooter(readCsvStream(stream, options), stream.name, options),

  /** Equal byte ranges. Each reader finds its own first record. What is read as a stream stays whole. */
  async cut(file, options, targetBytes) {
    const { size } = file;
    if (
      size > targetBytes &&
      isReadWhole((await readSample(file, 0, signatureBytes)).bytes, options)
    ) {
      return [{ start: 0, end: size }];
    }
    return equalRanges(size, targetBytes);
  },

  read(file, piece, options) {
    const reader = readRecords(file, piece, options);
    if (piece.end < file.size) return reader;
    const longer = { start: Math.max(0, piece.start - footerReach), end: piece.end };
    const readMore = (): PieceReader => readRecords(file, longer, options);
    return watchFooter(reader, file.name, options, piece.start > 0 ? readMore : undefined);
  },
};

function readRecords(file: ByteReader, piece: Piece, options: ReadOptions): PieceReader {
  if (!options.trailer) return readCsvPiece(file, piece, options);
  return laterReader(async () =>
    isReadWhole((await readSample(file, 0, signatureBytes)).bytes, options)
      ? readCsvPiece(file, piece, options)
      : readerOf(aboveTrailer(file, piece, options, readCsvPiece)),
  );
}
