import type { ReadOptions } from '../../core/read-options.js';
import { equalRanges } from '../equal-ranges.js';
import type { Format, PieceReader, TextStream } from '../format.js';
import { type Batches, readerOf } from '../piece-reader.js';
import { Cursor } from './cursor.js';
import { signatureBytes, streamEncodingOf, toUtf8 } from './encoding.js';
import { watchFooter, withoutLastLines } from './footer.js';
import { readCsvPiece, readCsvStream } from './reader.js';
import { readSample } from './sample.js';

export const csv: Format = {
  /** Delimited text has no mark of its own. It is what no other format recognises. */
  recognises: () => true,

  readStream,

  /** Equal byte ranges. Each reader finds its own first record. What is read as a stream stays whole. */
  async cut(file, options, targetBytes) {
    const { size } = file;
    if (
      size > targetBytes &&
      (options.skipFooter ||
        streamEncodingOf((await readSample(file, 0, signatureBytes)).bytes, options.encoding))
    ) {
      return [{ start: 0, end: size }];
    }
    return equalRanges(size, targetBytes);
  },

  read(file, piece, options) {
    if (!options.skipFooter) return watchFooter(readCsvPiece(file, piece, options), file, options);
    return readStream(
      { name: file.name, size: file.size, chunks: file.read(0, file.size) },
      options,
    );
  },
};

function readStream(stream: TextStream, options: ReadOptions): PieceReader {
  const reader = options.skipFooter
    ? readerOf(aboveFooter(stream, options.skipFooter, options))
    : readCsvStream(stream, options);
  return watchFooter(reader, stream, options);
}

async function* aboveFooter(stream: TextStream, lines: number, options: ReadOptions): Batches {
  const source = new Cursor(stream.name, stream.chunks, { byte: 0, line: 1 });
  try {
    // Line ends can be told only once the text is decoded.
    const encoding = streamEncodingOf((await source.peek(signatureBytes)).bytes, options.encoding);
    const text = encoding ? toUtf8(source.rest(), encoding, stream.name) : source.rest();
    const reader = readCsvStream(
      { ...stream, chunks: withoutLastLines(text, lines, options.delimiter) },
      encoding ? { ...options, encoding: 'utf-8' } : options,
    );
    yield* reader;
    const { dialect, ...summary } = reader.summary();
    return {
      ...summary,
      dialect: { ...dialect, ...(encoding && { encoding }), skipFooter: lines },
    };
  } finally {
    await source.close();
  }
}
