import type { Format } from '../format.js';
import { laterReader, readerOf } from '../piece-reader.js';
import { watchFooter } from '../table/footer.js';

export const xlsx: Format = {
  /** Any zip file: only its directory, at the far end, shows whether it is a workbook. */
  recognises: (head) => /^504b(?:0304|0506)/.test(head.toString('hex', 0, 4)),

  cut: async ({ size }) => [{ start: 0, end: size }],

  read: (file, _piece, options) =>
    laterReader(async () => {
      const { readSheet } = await import('./reader.js');
      return watchFooter(readerOf(readSheet(file, options)), file.name, options);
    }),
};
