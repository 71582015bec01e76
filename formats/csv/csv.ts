import { equalRanges } from '../equal-ranges.js';
import type { Format } from '../format.js';
import { signatureBytes, utf16Of } from './encoding.js';
import { readCsvPiece, readCsvStream } from './reader.js';
import { readSample } from './sample.js';

export const csv: Format = {
  /** Delimited text has no mark of its own. It is what no other format recognises. */
  recognises: () => true,

  readStream: readCsvStream,

  /** Equal byte ranges. Each reader finds its own first record. UTF-16 stays whole. */
  async cut(file, options, targetBytes) {
    const { size } = file;
    if (
      size > targetBytes &&
      utf16Of((await readSample(file, 0, signatureBytes)).bytes, options.encoding)
    ) {
      return [{ start: 0, end: size }];
    }
    return equalRanges(size, targetBytes);
  },

  read: readCsvPiece,
};
