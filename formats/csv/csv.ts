import { equalRanges } from '../equal-ranges.js';
import type { Format } from '../format.js';
import { signatureBytes } from './encoding.js';
import { watchFooter } from './footer.js';
import { isReadWhole, readCsvPiece, readCsvStream } from './reader.js';
import { readSample } from './sample.js';

export const csv: Format = {
  /** Delimited text has no mark of its own. It is what no other format recognises. */
  recognises: () => true,

  readStream: (stream, options) => watchFooter(readCsvStream(stream, options), stream, options),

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

  read: (file, piece, options) => watchFooter(readCsvPiece(file, piece, options), file, options),
};
