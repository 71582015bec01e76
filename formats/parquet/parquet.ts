import type { Format } from '../format.js';
import { laterReader, readerOf } from '../piece-reader.js';

/** Imported on first use, so that other loads do not pay for the libraries. */
const reader = (): Promise<typeof import('./reader.js')> => import('./reader.js');

/** How the first page, or the footer, begins. */
const thriftInteger = 0x15;

export const parquet: Format = {
  recognises(head, name) {
    if (head.length < 5) return /\.parquet$/i.test(name);
    // A CSV header may begin with PAR1 or PARENT too, but has no control bytes.
    return (
      /^PAR[1E]/.test(head.toString('latin1', 0, 4)) &&
      head.subarray(4, 64).some((byte) => byte < 9 || byte === thriftInteger)
    );
  },
  cut: async (file, _options, targetBytes) => (await reader()).cutAtGroups(file, targetBytes),
  count: async (file, piece) => (await reader()).countGroups(file, piece),
  read: (file, piece) =>
    laterReader(async () => readerOf((await reader()).readGroups(file, piece))),
};
