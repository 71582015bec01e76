import { isHttpUrl, isPresigned } from '../../core/urls.js';
import { fileWarning } from '../../core/warnings.js';
import type { SourceAccess } from '../access.js';
import { Matches } from '../matches.js';
import { rangedStore } from '../ranged-store.js';
import type { Source } from '../source.js';
import { assertMayRead, asUrl } from '../url-roots.js';
import { shownUrl } from './address.js';

const presignedAdvice =
  "the URL holds a signature or a token, which stays in Temporal's history with the spec. With " +
  'another signature it is another file, and loads again unless onSameContent is skip. Prefer ' +
  'headers in GAPFREE_SOURCE_CREDENTIALS, or an s3:// source.';

/** Single files on web servers. */
export const http: Source = {
  remembered: true,
  serves: (_entry, name, access) => name !== undefined && isHttpUrl(asUrl(name, access) ?? ''),
  shown: (pattern, access) => shownUrl(urlOf(pattern, access)),

  async *list(requests, { access, signal, spool }) {
    const { findFile } = await import('./find-file.js');
    for (const request of requests) {
      const url = urlOf(request.pattern, access);
      const path = shownUrl(url);
      assertMayRead(path, access);
      const matches = new Matches(request);
      if (isPresigned(url.href)) {
        matches.warnings.push(fileWarning('PRESIGNED_URL', path, presignedAdvice));
      }
      await findFile({ url, path, access, signal }, matches, spool);
      yield matches;
    }
  },

  async open(file, { access, openSpool }) {
    const { path } = file;
    assertMayRead(path, access);
    if (file.spool) return openSpool(file);
    const { readRange } = await import('./read-range.js');
    const closing = new AbortController();
    const remote = { url: new URL(path), path, access, signal: closing.signal };
    const store = rangedStore(file, (start, end) => readRange(remote, file, start, end));
    return { ...store, close: () => store.close().finally(() => closing.abort()) };
  },
};

function urlOf(pattern: string, access: SourceAccess): URL {
  return new URL(asUrl(pattern, access) ?? pattern);
}
