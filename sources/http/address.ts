import { createHash } from 'node:crypto';

/**
 * The URL as messages and the ledger have it. A query string may hold a secret and yet tells files
 * apart, so its digest takes its place.
 */
export function shownUrl({ origin, pathname, search }: URL): string {
  if (!search) return origin + pathname;
  return `${origin}${pathname}?${createHash('sha256').update(search).digest('hex').slice(0, 16)}`;
}
