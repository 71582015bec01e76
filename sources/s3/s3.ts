import { Matches } from '../matches.js';
import { rangedStore } from '../ranged-store.js';
import type { Source } from '../source.js';
import { noEtag } from './bucket.js';
import { findObjects } from './find-objects.js';
import { allow, isInS3 } from './reach.js';
import { readRange } from './read-range.js';
import { s3Mover } from './s3-mover.js';

/** Objects, prefixes and globs in S3, or in a store that speaks its protocol. */
export const s3: Source = {
  remembered: true,
  mover: s3Mover(),
  serves: (_entry, name, access) => name !== undefined && isInS3(name, access),

  async *list(requests, { access }) {
    for (const request of requests) {
      const matches = new Matches(request);
      for await (const { url, size, etag, modifiedMs } of findObjects(request.pattern, access)) {
        matches.add({ path: url, size, version: etag || noEtag, modifiedMs });
      }
      yield matches;
    }
  },

  async open(file, { access }) {
    allow(file.path, access);
    const object = file.version === noEtag ? { ...file, version: '' } : file;
    return rangedStore(file, (start, end) => readRange(object, start, end));
  },
};
