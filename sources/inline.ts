import { noVersion } from '../core/bytes.js';
import { Matches } from './matches.js';
import type { Source } from './source.js';

/** The rows of a spec as JSON Lines, so that they are read and checked as any other input is. */
export const inline: Source = {
  remembered: false,
  format: 'inlineRows',
  serves: (entry) => entry.rows !== undefined,

  async *list(requests) {
    for (const request of requests) {
      const { rows = [] } = request.entry;
      // No rows are nothing to load, and not a pattern without a match.
      if (rows.length === 0) continue;
      const content = rows.map((row) => `${JSON.stringify(row)}\n`).join('');
      const size = Buffer.byteLength(content);
      yield new Matches(request).add({ path: '(inline rows)', size, version: noVersion, content });
    }
  },

  async open({ path, size, content = '' }) {
    const bytes = Buffer.from(content);
    return {
      name: path,
      size,
      fetch: async (start, end) => bytes.subarray(start, end),
      close: async () => {},
    };
  },
};
