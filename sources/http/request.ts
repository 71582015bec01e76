import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getSecure } from 'node:https';
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { isHttpUrl, serverAddress } from '../../core/urls.js';
import type { SourceAccess } from '../access.js';
import { credentialsFor } from '../credentials.js';
import { unreadable } from '../errors.js';
import { mayRead } from '../url-roots.js';
import { shownUrl } from './address.js';
import { brokeOff, connectionError, unavailable } from './errors.js';

/** A file on a server, and who asks for it. */
export interface Remote {
  url: URL;
  /** For messages. */
  path: string;
  access: SourceAccess;
  signal: AbortSignal;
}

type Headers = Record<string, string>;

const redirects = new Set([301, 302, 303, 307, 308]);
const usualHeaders = { accept: '*/*', 'user-agent': 'gapfree' };

/** Gives `read` the answer at the end of any redirects, and hangs up on what it leaves unread. */
export async function request<T>(
  remote: Remote,
  headers: Headers,
  read: (answer: IncomingMessage) => Promise<T>,
): Promise<T> {
  let { url } = remote;
  for (let followed = 0; followed <= limits.redirects; followed++) {
    const answer = await send(remote, url, headers);
    try {
      const { location } = answer.headers;
      if (!location || !redirects.has(answer.statusCode ?? 0)) return await read(answer);
      url = redirected(remote, url, location);
    } finally {
      answer.destroy();
    }
  }
  throw unreadable(
    remote.path,
    `The server redirects more than ${limits.redirects} times.`,
    'Name the file itself. Cookies are not kept, so a login needs headers in GAPFREE_SOURCE_CREDENTIALS.',
  );
}

/** The body as it was sent. Throws if it ends before its stated length or its last chunk. */
export async function* bodyOf({ path }: Remote, answer: IncomingMessage): AsyncIterable<Buffer> {
  let timer = hangUpOnSilence(path, answer);
  try {
    for await (const chunk of answer) {
      // Time that the reader takes is not the server's.
      clearTimeout(timer);
      yield chunk;
      timer = hangUpOnSilence(path, answer);
    }
  } catch (error) {
    throw error instanceof GapfreeError ? error : brokeOff(path);
  } finally {
    clearTimeout(timer);
  }
}

/** Uses Node's own client, since `fetch` decodes a body unasked and forgives one that is cut short. */
async function send(remote: Remote, url: URL, wanted: Headers): Promise<IncomingMessage> {
  const { path, access, signal } = remote;
  // Looked up for each URL in a chain of redirects, so that no token travels along.
  const own = (await credentialsFor(url.href, access)).headers;
  const headers = { ...usualHeaders, ...own, 'accept-encoding': 'identity', ...wanted };
  return new Promise((resolve, reject) => {
    const sent = (url.protocol === 'https:' ? getSecure : getPlain)(url, { headers, signal });
    const timer = hangUpOnSilence(path, sent);
    sent.on('response', (answer) => {
      clearTimeout(timer);
      // Node would take a reset for the end of a body that has no stated length.
      sent.on('error', (error) => answer.destroy(error));
      resolve(answer);
    });
    sent.on('error', (error) => {
      clearTimeout(timer);
      reject(connectionError(path, error));
    });
  });
}

function hangUpOnSilence(path: string, stream: { destroy(error: Error): void }): NodeJS.Timeout {
  const reason = `it sent nothing for ${limits.httpSilenceMs / 1000} s`;
  return setTimeout(() => stream.destroy(unavailable(path, reason)), limits.httpSilenceMs);
}

function redirected({ path, access }: Remote, from: URL, location: string): URL {
  // Node reads headers as Latin-1, but servers send names in UTF-8.
  const given = Buffer.from(location, 'latin1').toString();
  const to = URL.canParse(given, from.href) ? new URL(given, from) : undefined;
  if (!to || !isHttpUrl(to.href) || !serverAddress(to.href)) {
    const problem = 'The server redirects to something other than a plain http or https URL.';
    throw unreadable(path, problem, 'Name the file itself.');
  }
  const redirect = `The server redirects to ${shownUrl(to)}`;
  if (!mayRead(to.href, access)) {
    throw new GapfreeError(
      'SOURCE_FORBIDDEN',
      `${redirect}, which is outside what this worker may read.`,
      {
        where: { file: path },
        remedy:
          "If the file is there, add a root for it to the worker's GAPFREE_SOURCE_ROOTS. If that " +
          'is a login page, give the source headers in GAPFREE_SOURCE_CREDENTIALS.',
      },
    );
  }
  if (from.protocol === 'https:' && to.protocol === 'http:') {
    throw unreadable(path, `${redirect}, which is not encrypted.`, 'To allow that, name it.');
  }
  return to;
}
