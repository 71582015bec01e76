import { noVersion } from '../../core/bytes.js';
import { type Found, Matches } from '../../sources/matches.js';
import type { Source, Spooled } from '../../sources/source.js';

/** A query cannot be read twice, so its result is spooled, and is a file from there on. */
export const query: Source = {
  remembered: false,
  format: 'queryResult',
  serves: (entry) => entry.query !== undefined,

  async *list(requests, context) {
    const { spoolQuery } = await import('./spool-query.js');
    for (const request of requests) {
      if (!request.entry.query) continue;
      const { warnings, ...spooled } = await spoolQuery(request.entry.query, context);
      const matches = new Matches(request).add(resultFile(spooled));
      matches.warnings.push(...warnings);
      yield matches;
    }
  },

  open: (file, { openSpool }) => openSpool(file),
};

export function resultFile(spooled: Spooled): Found {
  return { path: '(query)', version: noVersion, ...spooled };
}
