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
  const holders = [...(await readCredentials(credentialsFile))].filter(([root]) =>
    isUnder(root, url),
  );
  return holders.sort(([a], [b]) => b.length - a.length)[0]?.[1] ?? {};
}
