import { serverAddress } from '../core/urls.js';
import type { SourceAccess } from './access.js';
import { isUnder } from './url-roots.js';

/** What `GAPFREE_SOURCE_CREDENTIALS` gives one root. None of it may enter a message. */
export interface Credentials {
  /** By lower-case name. */
  headers?: Record<string, string>;
  /** The absolute path of the key's file. */
  privateKey?: string;
  passphrase?: string;
  password?: string;
  /** The absolute path of a known_hosts file. */
  knownHosts?: string;
}

/**
 * Those of the innermost root that holds the URL, and of no other. The file is read each time, so a
 * token can be renewed under a running worker.
 */
export async function credentialsFor(
  url: string,
  { credentialsFile }: SourceAccess,
): Promise<Credentials> {
  if (!credentialsFile) return {};
  const { readCredentials } = await import('./credentials-file.js');
  return innermost([...(await readCredentials(credentialsFile))], url) ?? {};
}

/**
 * The same for a login, which holds for a whole server. A link may lead from a root to a path that
 * no root names, so failing that it is those of the first root of that user and server.
 */
export async function loginFor(url: string, access: SourceAccess): Promise<Credentials> {
  if (!access.credentialsFile) return {};
  const { readCredentials } = await import('./credentials-file.js');
  const origin = serverAddress(url)?.origin;
  const ofServer = [...(await readCredentials(access.credentialsFile))].filter(
    ([root]) => serverAddress(root)?.origin === origin,
  );
  return innermost(ofServer, url) ?? ofServer[0]?.[1] ?? {};
}

function innermost(roots: [string, Credentials][], url: string): Credentials | undefined {
  const holders = roots.filter(([root]) => isUnder(root, url));
  return holders.sort(([a], [b]) => b.length - a.length)[0]?.[1];
}
