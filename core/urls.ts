import { GapfreeError } from './errors.js';
import { isPlainS3Url, refuseS3Credentials } from './s3-url.js';

/** How the URLs of a server are written, by scheme. S3 has buckets instead, and rules of its own. */
const serverForms = new Map([
  ['http', 'http://HOST/PATH'],
  ['https', 'https://HOST/PATH'],
  ['sftp', 'sftp://USER@HOST/PATH'],
]);

/** A place on a server, in the form in which places are compared. */
export interface ServerAddress {
  /** Scheme, host, any port but the usual one and, for SFTP, the user. */
  origin: string;
  /** Begins with a slash. For HTTP it is as it is sent, and for SFTP as it was written. */
  path: string;
}

/** In lower case. Undefined for a path. */
export function schemeOf(text: string): string | undefined {
  return /^([a-z][a-z\d+.:-]{0,30}):\/\//i.exec(text)?.[1].toLowerCase();
}

export function isHttpUrl(text: string): boolean {
  return /^https?:\/\//i.test(text);
}

/** An http or https URL up to its query string, and the rest. Any other name has no rest. */
export function splitQuery(name: string): [string, string] {
  const at = isHttpUrl(name) ? name.search(/[?#]/) : -1;
  return at < 0 ? [name, ''] : [name.slice(0, at), name.slice(at)];
}

/** A listed file's path without the digest of its query string, for rules that go by its name. */
export function withoutQuery(path: string): string {
  return isHttpUrl(path) ? path.replace(/\?[\da-f]+/, '') : path;
}

/** Whether the query string carries a signature or a token, as those of the large stores do. */
export function isPresigned(pattern: string): boolean {
  return /[?&]([\w-]*signature|sig|(access_|auth_?)?token|api_?key)=/i.test(splitQuery(pattern)[1]);
}

/** Undefined unless this is a well-formed http, https or sftp URL without a password. */
export function serverAddress(text: string): ServerAddress | undefined {
  if (isHttpUrl(text)) {
    if (!URL.canParse(text)) return undefined;
    const { origin, pathname, username, password } = new URL(text);
    return username || password ? undefined : { origin, path: pathname };
  }
  // The path is kept from the parser, since in a glob `?` and `#` are part of a name.
  const [, server, path] = /^(sftp:\/\/[^/?#]+)(\/.*)?$/is.exec(text) ?? [];
  if (!server || !URL.canParse(server)) return undefined;
  const { username, password, hostname, port } = new URL(server);
  if (password) return undefined;
  const host = hostname.toLowerCase() + (port && port !== '22' ? `:${port}` : '');
  return { origin: `sftp://${username ? `${username}@` : ''}${host}`, path: path ?? '/' };
}

/** Whether a URL can be a root: it has a known scheme, and neither credentials nor a query. */
export function isRootUrl(text: string): boolean {
  if (schemeOf(text) === 's3') return isPlainS3Url(text);
  return serverAddress(text) !== undefined && !(isHttpUrl(text) && /[?#]/.test(text));
}

/** Throws `INVALID_SPEC` for a URL that no source serves, without echoing it. Paths pass. */
export function refuseBadUrl(pattern: string): void {
  const scheme = schemeOf(pattern);
  if (scheme === undefined) {
    if (!/^\s*(https?|sftp|s3):[/\\]/i.test(pattern)) return;
    throw new GapfreeError('INVALID_SPEC', 'A source looks like a URL, but begins wrongly.', {
      remedy: 'Put two slashes after its scheme, and no space before it.',
    });
  }
  if (scheme === 's3') refuseS3Credentials(pattern);
  else if (!serverForms.has(scheme)) throw unknownScheme(scheme);
  else if (!serverAddress(pattern)) throw malformed(scheme);
}

function unknownScheme(scheme: string): GapfreeError {
  return new GapfreeError('INVALID_SPEC', `A source has the unknown scheme ${scheme}://.`, {
    remedy:
      'Name files by a plain path, or by an http://, https://, sftp:// or s3:// URL. ' +
      'A database is named by a source connection.',
  });
}

function malformed(scheme: string): GapfreeError {
  return new GapfreeError(
    'INVALID_SPEC',
    `An ${scheme}:// source holds credentials, or is not a well-formed URL.`,
    {
      remedy:
        `Write it as ${serverForms.get(scheme)}. Credentials belong in the file that ` +
        'GAPFREE_SOURCE_CREDENTIALS names where the load runs.',
    },
  );
}
