import type { Format } from '../format.js';
import { rfc4180 } from './dialect.js';
import { CsvReader } from './reader.js';

export const csv: Format = {
  /** Equal byte ranges. Each reader finds its own first record, so cutting reads nothing. */
  async cut({ size }, _options, targetBytes) {
    const count = Math.max(1, Math.ceil(size / targetBytes));
    const edge = (index: number): number => Number((BigInt(size) * BigInt(index)) / BigInt(count));
    return Array.from({ length: count }, (_, index) => ({
      start: edge(index),
      end: edge(index + 1),
    }));
  },

  read: (file, piece) => new CsvReader(file, piece, rfc4180),
};
