import { type IncomingMessage, STATUS_CODES } from 'node:http';
import { GapfreeError } from '../../core/errors.js';
import { codeOf, isNetworkFault, unreadable } from '../errors.js';

/** 202 says that an export is still being made. */
const passingStatuses = new Set([202, 408, 425, 429]);
const lastingServerFaults = new Set([501, 505, 511]);

export function unavailable(file: string, reason: string, retryAfterMs?: number): GapfreeError {
  return new GapfreeError('SOURCE_UNAVAILABLE', `The server is unavailable: ${reason}.`, {
    where: { file },
    remedy: 'Check the URL, the server and the network, then load again.',
    retryAfterMs,
  });
}

export function brokeOff(file: string): GapfreeError {
  return unavailable(file, 'its answer broke off');
}

/** Sorts a request that got no answer. Only the code is told, since a message may quote the URL. */
export function connectionError(file: string, error: unknown): GapfreeError {
  if (error instanceof GapfreeError) return error;
  const code = codeOf(error instanceof AggregateError ? error.errors[0] : error);
  if (isNetworkFault(code)) return unavailable(file, `the connection failed (${code})`);
  if (/CERT|SIGNATURE/.test(code)) {
    return unreadable(
      file,
      `The server's certificate is not trusted (${code}).`,
      "Check the host's name. If your own authority issued it, name that authority's " +
        'certificate in NODE_EXTRA_CA_CERTS where the load runs.',
    );
  }
  return unreadable(
    file,
    `The server's answer cannot be understood (${code}).`,
    'Check the port, and whether it speaks http:// or https://.',
  );
}

/** Sorts an unwanted status by whether waiting can cure it. The server's own words may quote a token. */
export function statusError(file: string, message: IncomingMessage): GapfreeError {
  const { statusCode: status = 0 } = message;
  const answered = `answered ${status} (${STATUS_CODES[status] ?? 'unknown'})`;
  if (passingStatuses.has(status) || (status >= 500 && !lastingServerFaults.has(status))) {
    const waitMs = retryAfterMs(message);
    const wish = waitMs ? `, and asks for a pause of ${Math.ceil(waitMs / 1000)} s` : '';
    return unavailable(file, `it ${answered}${wish}`, waitMs);
  }
  const remedy =
    status === 401 || status === 403
      ? "Give this URL's root the right headers in the file that GAPFREE_SOURCE_CREDENTIALS " +
        'names. A presigned URL may have expired.'
      : 'Check that a plain GET of this URL gives the file.';
  return unreadable(file, `The server ${answered}.`, remedy);
}

/** A date is held against the server's own clock. */
function retryAfterMs({ headers }: IncomingMessage): number | undefined {
  const { 'retry-after': after = '', date = '' } = headers;
  const ms = /^[\d.]+$/.test(after)
    ? Math.ceil(Number(after) * 1000)
    : Date.parse(after) - (Date.parse(date) || Date.now());
  return ms > 0 ? Math.min(ms, Number.MAX_SAFE_INTEGER) : undefined;
}

export function webPage(file: string): GapfreeError {
  return unreadable(
    file,
    'The server sent an HTML page, such as a login form or a list of files, in place of data.',
    "Name the file's own download URL. If it needs a login, give its root headers in the file " +
      'that GAPFREE_SOURCE_CREDENTIALS names.',
  );
}
