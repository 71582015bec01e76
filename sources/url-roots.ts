import { GapfreeError } from '../core/errors.js';
import { type ServerAddress, schemeOf, serverAddress } from '../core/urls.js';
import type { SourceAccess } from './access.js';

/** `..` as a whole name, in the spellings that some server or proxy decodes and then follows. */
const climbs = /(?:[/\\]|%(?:25)*(?:2f|5c))(?:\.|%(?:25)*2e){2}(?:$|[/\\;%])/i;

/** The pattern as a URL, if it is one, or is relative on a worker whose first root is one. */
export function asUrl(pattern: string, access: SourceAccess): string | undefined {
  if (schemeOf(pattern)) return pattern;
  const [first = ''] = access.kind === 'roots' ? access.roots : [];
  if (!schemeOf(first) || pattern.startsWith('/')) return undefined;
  return asFolder(first) + pattern.replace(/^(\.(\/+|$))+/, '');
}

/** Whether an http, https or sftp URL is the root or lies in it, by origin and whole names. */
export function isUnder(root: string, url: string): boolean {
  const [outer, inner] = [serverAddress(root), serverAddress(url)];
  return outer !== undefined && inner !== undefined && contains(outer, inner);
}

export function mayRead(url: string, access: SourceAccess): boolean {
  return access.kind === 'user' || access.roots.some((root) => isUnder(root, url));
}

/** Throws `SOURCE_FORBIDDEN`, which repeats the URL. Asks the server nothing. */
export function assertMayRead(url: string, access: SourceAccess): void {
  if (mayRead(url, access)) return;
  throw new GapfreeError('SOURCE_FORBIDDEN', 'This URL is outside what this worker may read.', {
    where: { file: url },
    remedy: "Name a file under one of the worker's GAPFREE_SOURCE_ROOTS, or add a root for it.",
  });
}

function contains(root: ServerAddress, { origin, path }: ServerAddress): boolean {
  return (
    origin === root.origin && asFolder(path).startsWith(asFolder(root.path)) && !climbs.test(path)
  );
}

function asFolder(path: string): string {
  return path.endsWith('/') ? path : `${path}/`;
}
