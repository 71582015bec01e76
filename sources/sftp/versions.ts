import { randomUUID } from 'node:crypto';
import type { Stats } from 'ssh2';

/** Allows for a server whose clock is a little behind ours. */
const settledSeconds = 5;

/**
 * SFTP tells time in whole seconds, so a file that was written just now may change again under the
 * same time. Its version equals no other, which makes the next load compare its content.
 */
export function versionOf({ mtime }: Stats): string {
  const isSettled = mtime < Date.now() / 1000 - settledSeconds;
  return isSettled ? `modified ${mtime}` : `modified ${mtime} ${randomUUID()}`;
}

export function hasTimeOf(version: string, { mtime }: Stats): boolean {
  return version.split(' ')[1] === String(mtime);
}
