import { GapfreeError } from '../../core/errors.js';
import { formatS3Url, isS3Url, type S3Address, splitS3Url } from '../../core/s3-url.js';
import type { SourceAccess } from '../access.js';
import { asUrl } from '../url-roots.js';

/** An address that a load may read. */
export interface Allowed extends S3Address {
  /** The start of the key that is a root's own name, and so no glob: empty, or ending in a slash. */
  root: string;
}

export function asFolder(key: string): string {
  return key === '' || key.endsWith('/') ? key : `${key}/`;
}

/** Whether a pattern is in S3: a URL, or a relative path on a worker whose first root is one. */
export function isInS3(pattern: string, access: SourceAccess): boolean {
  return isS3Url(asUrl(pattern, access) ?? '');
}

/** Resolves a pattern that `isInS3`, or throws `SOURCE_FORBIDDEN`. Asks the store nothing. */
export function allow(pattern: string, access: SourceAccess): Allowed {
  if (access.kind === 'user') return withoutDots({ ...splitS3Url(pattern), root: '' });

  const roots = access.roots.filter(isS3Url).map(splitS3Url);
  const address = isS3Url(pattern) ? splitS3Url(pattern) : within(roots[0], pattern);
  const root = roots.find(
    ({ bucket, key }) =>
      bucket === address.bucket && asFolder(address.key).startsWith(asFolder(key)),
  );
  if (!root) {
    throw forbidden(
      address,
      'This URL is outside the prefixes that this worker may read.',
      "Name an object in one of the worker's GAPFREE_SOURCE_ROOTS, or add its prefix to them.",
    );
  }
  // The object `a` lies beside the folder `a/`, not in it.
  const isRootFolder = root.key.endsWith('/') && asFolder(address.key) === root.key;
  const key = isRootFolder ? root.key : address.key;
  return withoutDots({ bucket: address.bucket, key, root: asFolder(root.key) });
}

function within({ bucket, key }: S3Address, path: string): S3Address {
  const names = path.split('/').filter((name) => name !== '.');
  return { bucket, key: asFolder(key) + names.join('/') };
}

/** To S3 these are ordinary names, but other stores and proxies follow them out of a prefix. */
function withoutDots(address: Allowed): Allowed {
  if (!/(^|[/\\])\.\.?([/\\]|$)/.test(address.key)) return address;
  throw forbidden(
    address,
    'A key with "." or ".." as one of its names is not read.',
    'Write the key in full, without them.',
  );
}

function forbidden(address: S3Address, problem: string, remedy: string): GapfreeError {
  const where = { file: formatS3Url(address) };
  return new GapfreeError('SOURCE_FORBIDDEN', problem, { where, remedy });
}
