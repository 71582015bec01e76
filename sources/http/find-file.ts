import type { IncomingMessage } from 'node:http';
import { fileWarning } from '../../core/warnings.js';
import { unreadable } from '../errors.js';
import type { Matches } from '../matches.js';
import type { ListContext } from '../source.js';
import { isEncoded } from './decode.js';
import { claimsHtml, download, hasMarkedEnd } from './download.js';
import { statusError } from './errors.js';
import { placeOf } from './read-range.js';
import { type Remote, request } from './request.js';
import { withRetries } from './retry.js';
import { hasFirmVersion, versionOf } from './versions.js';

/** Answers to a range that say nothing against asking for the whole file. An empty file gives 416. */
const aboutTheRange = new Set([206, 400, 416, 501]);
const withWholeFile = new Set([200, 203, 204]);

/** Adds the file to `matches` if it exists: to be read by ranges if it can be, and else spooled. */
export async function findFile(
  remote: Remote,
  matches: Matches,
  spool: ListContext['spool'],
): Promise<void> {
  const { url, path, signal } = remote;

  /** False if the whole file must still be asked for. */
  async function takeFirstByte(answer: IncomingMessage): Promise<boolean> {
    if (!aboutTheRange.has(answer.statusCode ?? 0)) await takeWhole(answer);
    else if (suitsRanges(answer)) {
      const [version, modifiedMs] = [versionOf(answer.headers), timeOf(answer)];
      matches.add({ path, size: placeOf(answer).size, version, modifiedMs });
    } else return false;
    return true;
  }

  async function takeWhole(answer: IncomingMessage): Promise<void> {
    const { statusCode: status = 0 } = answer;
    if (status === 404 || status === 410) return assertNoWildcard(remote);
    if (!withWholeFile.has(status)) throw statusError(path, answer);
    if (matches.isYoung(timeOf(answer))) matches.young.push(path);
    else {
      matches.add({ path, ...(await download(remote, answer, spool)) });
      if (!hasMarkedEnd(answer)) matches.warnings.push(fileWarning('END_UNMARKED', path, unmarked));
    }
  }

  function timeOf({ headers }: IncomingMessage): number {
    const modifiedMs = Date.parse(headers['last-modified'] ?? '') || 0;
    if (!modifiedMs && matches.request.entry.minAgeMs) {
      const text = '`minAge` has no effect, since the server sends no Last-Modified.';
      matches.warnings.push(fileWarning('OPTION_IGNORED', path, text));
    }
    return modifiedMs;
  }

  await withRetries(async () => {
    // Later steps know only the digest of a query string, and so could not ask for ranges.
    const isTaken = !url.search && (await request(remote, { range: 'bytes=0-0' }, takeFirstByte));
    if (!isTaken) await request(remote, {}, takeWhole);
  }, signal);
}

const unmarked =
  'the server does not say where the file ends. A second download was no longer, but both may ' +
  'have been cut off. Have it send a Content-Length, or check a last line with `trailer`.';

function suitsRanges(answer: IncomingMessage): boolean {
  const { statusCode, headers } = answer;
  const isPlain = !isEncoded(headers) && !claimsHtml(answer);
  return statusCode === 206 && placeOf(answer).size > 0 && isPlain && hasFirmVersion(headers);
}

/** With `allowEmpty`, a glob would otherwise load nothing for ever, without a word. */
function assertNoWildcard({ url, path }: Remote): void {
  if (!/\*|%7B.*,.*%7D/.test(url.pathname)) return;
  throw unreadable(path, 'A web server lists no files, so a URL takes no glob.', 'Name each file.');
}
