import { isFile } from '../../core/bytes.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { Format } from '../format.js';
import { signatureBytes, utf16Of } from './encoding.js';
import { readCsvPiece, readCsvStream } from './reader.js';
import { readSample } from './sample.js';

/** Text that gapfree wrote itself, such as inline rows, leaves nothing to detect. */
const ownDialect: ReadOptions = {
  encoding: 'utf-8',
  delimiter: ',',
  quote: '"',
  escape: '"',
  header: true,
  skipRows: 0,
  trim: false,
};

export const csv: Format = {
  /** Delimited text has no mark of its own. It is what no other format recognises. */
  recognises: () => true,

  readStream: readCsvStream,

  /** Equal byte ranges. Each reader finds its own first record. UTF-16 stays whole. */
  async cut(file, options, targetBytes) {
    const { size } = file;
    const count = Math.max(1, Math.ceil(size / targetBytes));
    if (count > 1 && utf16Of((await readSample(file, 0, signatureBytes)).bytes, options.encoding)) {
      return [{ start: 0, end: size }];
    }
    const edge = (index: number): number => Number((BigInt(size) * BigInt(index)) / BigInt(count));
    return Array.from({ length: count }, (_, index) => ({
      start: edge(index),
      end: edge(index + 1),
    }));
  },

  read: (file, piece, options) =>
    readCsvPiece(file, piece, isFile({ path: file.name }) ? options : ownDialect),
};
