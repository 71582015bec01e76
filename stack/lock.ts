import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GapfreeError } from '../core/errors.js';
import { hasCode, identify, isRunning, waitUntil } from './processes.js';

/** The holder may be installing a server over a slow network. */
const lockWaitMs = 20 * 60_000;

/**
 * Excludes other processes, and is freed when its holder dies. The lock is a folder with one file,
 * named after the holder: a rename replaces a folder only if that is empty, and removing a dead
 * holder's file can never remove its successor's.
 */
export async function withLock<T>(lock: string, work: () => Promise<T>): Promise<T> {
  const holder = `${process.pid}_${identify(process.pid)?.birth}_${randomUUID()}`;
  if (!(await waitUntil(() => tryLock(lock, holder), lockWaitMs))) {
    throw new GapfreeError('STACK_FAILED', `Another process has held ${lock} for too long.`, {
      remedy: 'The name of the file in that folder starts with its pid. End it, and try again.',
    });
  }
  try {
    return await work();
  } finally {
    rmSync(join(lock, holder), { force: true });
  }
}

function tryLock(lock: string, holder: string): boolean {
  const claim = `${lock}.${holder}`;
  mkdirSync(claim);
  try {
    writeFileSync(join(claim, holder), '');
    renameSync(claim, lock);
    return true;
  } catch (error) {
    rmSync(claim, { recursive: true });
    if (!hasCode(error, 'ENOTEMPTY', 'EEXIST')) throw error;
    evictDeadHolder(lock);
    return false;
  }
}

function evictDeadHolder(lock: string): void {
  for (const holder of readdirSync(lock)) {
    const [pid, birth = ''] = holder.split('_');
    if (!isRunning({ pid: Number(pid), birth })) rmSync(join(lock, holder), { force: true });
  }
}
