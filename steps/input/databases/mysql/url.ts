import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { unescape as decoded } from 'node:querystring';
import type { ConnectionOptions, SslOptions } from 'mysql2';
import { GapfreeError, messageOf } from '../../../../core/errors.js';
import type { SourceConnection } from '../source-database.js';

const checksByMode = new Map<string, SslOptions | undefined>([
  ['disabled', undefined],
  ['required', { rejectUnauthorized: false }],
  ['verifyca', { rejectUnauthorized: true }],
  ['verifyidentity', { rejectUnauthorized: true, verifyIdentity: true }],
]);
const tlsFiles = { sslca: 'ca', sslcert: 'cert', sslkey: 'key' };

const tlsRemedy =
  'Use ssl-mode=DISABLED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY, and ssl-ca, ssl-cert and ssl-key with the paths of files.';

/** Clients spell one option as `ssl-mode`, `ssl_mode` and `sslMode`. */
const plain = (word: string): string => word.toLowerCase().replace(/[-_]/g, '');

export interface Server extends Pick<ConnectionOptions, 'user' | 'password' | 'database' | 'ssl'> {
  host: string;
  port: number;
  socketPath?: string;
  allowPublicKeyRetrieval: boolean;
}

/**
 * Where a URL leads, and how to log in. mysql2 would take any of its options from a URL, and with
 * them allow LOCAL INFILE or change values, so it never sees one.
 */
export function serverOf({ url, variable }: SourceConnection): Server {
  // A socket's URL may have a user and no host, which `URL` refuses.
  const withHost = url.replace(/^([^/]*\/\/[^/]*@)\//, '$1localhost/');
  const { hostname, port, username, password, pathname, searchParams } = new URL(withHost);
  const options = new Map([...searchParams].map(([name, value]) => [plain(name), value]));
  const host = hostname.replace(/^\[|\]$/g, '') || 'localhost';
  return {
    host,
    port: Number(port || 3306),
    socketPath: options.get('socket') ?? options.get('socketpath'),
    user: decoded(username) || options.get('user'),
    password: decoded(password) || options.get('password'),
    database: decoded(pathname.slice(1)) || undefined,
    ssl: tlsOf(options, host, variable),
    allowPublicKeyRetrieval: options.get('allowpublickeyretrieval') === 'true',
  };
}

function tlsOf(
  options: Map<string, string>,
  host: string,
  variable: string,
): SslOptions | undefined {
  const refusal = (problem: string, remedy = tlsRemedy): GapfreeError =>
    new GapfreeError('INVALID_SETTING', `${variable} ${problem}`, { remedy });
  const given = [...options.keys()].filter((name) => /ssl|tls/.test(name));
  if (given.length === 0) return undefined;
  const mode = plain(options.get('sslmode') ?? 'verifyidentity');
  // To pass over such an option could send the password and the rows in the clear.
  if (!checksByMode.has(mode) || given.some((name) => name !== 'sslmode' && !(name in tlsFiles))) {
    throw refusal('asks for TLS in a way that gapfree does not know.');
  }
  const checks = checksByMode.get(mode);
  if (!checks) return undefined;
  // mysql2 would compare the certificate with "localhost".
  if (checks.verifyIdentity && isIP(host)) {
    throw refusal(
      "has an IP address, but the server's identity is verified by its name.",
      'Write the name that its certificate has, or use ssl-mode=VERIFY_CA.',
    );
  }
  const files = Object.entries(tlsFiles).flatMap(([option, field]) => {
    const path = options.get(option);
    try {
      return path ? [[field, readFileSync(path)]] : [];
    } catch (error) {
      throw refusal(`names a file that cannot be read: ${messageOf(error)}`);
    }
  });
  return { ...checks, ...Object.fromEntries(files) };
}
