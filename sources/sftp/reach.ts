import { posix } from 'node:path';
import type { Stats } from 'ssh2';
import { GapfreeError } from '../../core/errors.js';
import { type ServerAddress, serverAddress } from '../../core/urls.js';
import type { SourceAccess } from '../access.js';
import { loginFor } from '../credentials.js';
import type { Gate } from '../tree/gate.js';
import { RootsGate } from '../tree/roots-gate.js';
import { userGate } from '../tree/user-gate.js';
import type { Login } from './log-in.js';
import { remoteFiles } from './remote-files.js';

export interface Place {
  login: Login;
  gate: Gate<Stats>;
  /** Absolute. Only the gate knows whether it may be read. */
  path: string;
}

const home = /^\/~(?=\/|$)/;

/** A worker never connects as a user, or to a server, that none of its roots names. */
export async function reach(url: string, access: SourceAccess): Promise<Place> {
  // Specs and roots are refused unless their URLs are well formed.
  const { origin, path } = serverAddress(url) as ServerAddress;
  const roots = (access.kind === 'roots' ? access.roots : [])
    .map(serverAddress)
    .flatMap((root) => (root?.origin === origin ? root.path : []));
  if (access.kind === 'roots' && roots.length === 0) throw forbidden(url);

  const login = { origin, ...(await loginFor(url, access)) };
  const files = remoteFiles(login);
  const absolute = async (given: string): Promise<string> => {
    if (!home.test(given)) return given;
    const folder = await files.realpath('.').catch((error: unknown) => {
      throw files.explain(url, error);
    });
    return given.replace(home, () => folder);
  };
  const folders = await Promise.all(roots.map(async (root) => posix.resolve(await absolute(root))));
  const gate =
    access.kind === 'user'
      ? userGate(files, '/')
      : await RootsGate.around(files, folders, forbidden);
  return { login, gate, path: await absolute(path) };
}

function forbidden(file: string): GapfreeError {
  return new GapfreeError('SOURCE_FORBIDDEN', 'This URL leads outside what this worker may read.', {
    where: { file },
    remedy:
      "Name a file under one of the worker's GAPFREE_SOURCE_ROOTS, with the same user, host and " +
      'port, or add a root for it.',
  });
}
