import { spawnSync } from 'node:child_process';
import { chownSync, mkdirSync, statSync } from 'node:fs';
import { GapfreeError } from '../core/errors.js';
import { type Account, type Command, handedFolderPath } from './commands.js';

/** How PostgreSQL's programs get at their folder. */
export interface FolderAccess extends Pick<Command, 'account' | 'handedFolder'> {
  /** The folder's path as those programs must spell it. */
  path: string;
}

/** Makes the folder if it is missing. PostgreSQL refuses root, so root gives it to another user. */
export function claimFolder(folder: string): FolderAccess {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (process.getuid?.() !== 0) return { path: folder };

  const { uid, gid } = statSync(folder);
  const account = uid === 0 ? unprivilegedAccount() : { uid, gid };
  chownSync(folder, account.uid, account.gid);
  if (canEnter(account, folder)) return { account, path: folder };
  // Under /root, say. An open folder is reached without passing through those above it, so the
  // server gets this one folder and no permission has to change.
  if (process.platform === 'linux')
    return { account, handedFolder: folder, path: handedFolderPath };
  throw new GapfreeError('STACK_FAILED', `PostgreSQL's user cannot reach ${folder}.`, {
    remedy: 'Run gapfree as an ordinary user, or set GAPFREE_HOME to a folder that all can enter.',
  });
}

function unprivilegedAccount(): Account {
  for (const user of ['postgres', 'nobody']) {
    const [uid, gid] = ['-u', '-g'].map((flag) =>
      Number(spawnSync('/usr/bin/id', [flag, user], { encoding: 'utf8' }).stdout),
    );
    if (uid && gid) return { uid, gid };
  }
  throw new GapfreeError('STACK_FAILED', 'PostgreSQL does not run as root.', {
    remedy: 'Run gapfree as an ordinary user, or create a user named postgres.',
  });
}

function canEnter(account: Account, folder: string): boolean {
  return spawnSync('/bin/sh', ['-c', 'cd "$0"', folder], { cwd: '/', ...account }).status === 0;
}
