import { equalRanges } from '../equal-ranges.js';
import type { Format } from '../format.js';
import { readerOf } from '../piece-reader.js';
import { isUtf8File, linesOfPiece, recordsOfStream, wholeFile } from './reader.js';
import { layoutOf } from './recognise.js';

/** One object on each line. */
export const jsonl: Format = {
  recognises: (head, name) => layoutOf(head, name) === 'lines',
  async cut(file, options, targetBytes) {
    const cuttable =
      file.size > targetBytes && !options.records && (await isUtf8File(file, options));
    return cuttable ? equalRanges(file.size, targetBytes) : [{ start: 0, end: file.size }];
  },
  read: (file, piece, options) => readerOf(linesOfPiece(file, piece, options)),
  readStream: (stream, options) => readerOf(recordsOfStream(stream, 'lines', options)),
};

/** Arrays of objects, or objects one after another, however they are spread over lines. */
export const json: Format = {
  recognises: (head, name) => layoutOf(head, name) === 'document',
  cut: async ({ size }) => [{ start: 0, end: size }],
  read: (file, _, options) => readerOf(recordsOfStream(wholeFile(file), 'document', options)),
  readStream: (stream, options) => readerOf(recordsOfStream(stream, 'document', options)),
};

/** The rows of a spec. A single one is a row whatever it holds, and no wrapper around others. */
export const inlineRows: Format = {
  recognises: () => false,
  cut: json.cut,
  read: (file, _, options) => readerOf(recordsOfStream(wholeFile(file), 'lines', options, true)),
};
