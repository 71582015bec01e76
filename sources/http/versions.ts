import type { IncomingHttpHeaders } from 'node:http';

/** The ledger indexes versions, so one of any length will not do. */
const strongEtag = /^"[^"]{1,200}"$/;
/** A time counts whole seconds, so it tells nothing of a file that may still change in that second. */
const settledMs = 2000;

/** A strong ETag, or else the time of the last change and any other ETag. */
export function versionOf({ etag = '', ...headers }: IncomingHttpHeaders): string {
  return strongEtag.test(etag) ? etag : `${headers['last-modified']};${etag}`.slice(0, 250);
}

/** Whether other content is sure to have another version. */
export function hasFirmVersion(headers: IncomingHttpHeaders): boolean {
  const { etag = '', date = '', 'last-modified': modified = '' } = headers;
  return strongEtag.test(etag) || Date.parse(date) - Date.parse(modified) >= settledMs;
}

/** Asks the server to refuse a request unless the file still has this version. */
export function onlyIfStill(version: string): Record<string, string> {
  return strongEtag.test(version)
    ? { 'if-match': version }
    : { 'if-unmodified-since': version.split(';')[0] };
}
