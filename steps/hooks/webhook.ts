import { STATUS_CODES } from 'node:http';
import { unescape as decoded } from 'node:querystring';
import type { Hook } from '../../core/hooks.js';
import { limits } from '../../core/limits.js';

/** The URL is a secret, so an error holds no part of it, and no text of the server's. */
export function webhook(secretUrl: string): Hook {
  const url = new URL(secretUrl);
  const login = (url.username || url.password) && decoded(`${url.username}:${url.password}`);
  [url.username, url.password] = ['', ''];

  return async (event, { signal }) => {
    const patience = AbortSignal.timeout(limits.webhookMs);
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'idempotency-key': event.id,
        'user-agent': 'gapfree',
        ...(login && { authorization: `Basic ${Buffer.from(login).toString('base64')}` }),
      },
      body: JSON.stringify(event),
      redirect: 'manual',
      signal: AbortSignal.any([signal, patience]),
    }).catch((error: { cause?: { code?: string } }) => {
      throw new Error(
        patience.aborted
          ? `Its server did not answer within ${limits.webhookMs / 1000} s.`
          : `Its server cannot be reached (${error.cause?.code ?? 'no connection'}).`,
      );
    });
    await response.body?.cancel().catch(() => {});
    if (!response.ok) throw refusal(response);
  };
}

function refusal({ status, headers }: Response): Error {
  const answer = `${status} ${STATUS_CODES[status] ?? ''}`.trim();
  const advice = status < 400 ? ' Redirects are not followed, so set the final URL.' : '';
  return Object.assign(new Error(`Its server answered ${answer}.${advice}`), {
    nonRetryable: status < 500 && ![408, 425, 429].includes(status),
    retryAfterMs: 1000 * Number(headers.get('retry-after')),
  });
}
