import { randomUUID } from 'node:crypto';
import { type BigIntStats, constants } from 'node:fs';
import { copyFile, link, lstat, mkdir, open, rename, rm, unlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, diskError, isMissing } from '../errors.js';
import type { Move, Mover } from '../mover.js';
import { under } from '../tree/gate.js';
import { locate } from '../tree/walk.js';
import { gateFor } from './gates.js';
import { versionOf } from './versions.js';

/** Another file system, one without hard links, or a file that only its owner may link. */
const cannotLink = /^(EXDEV|EPERM|ENOTSUP|ENOSYS|EMLINK)$/;

export const diskMover: Mover = {
  async resolve(name, access) {
    const gate = await gateFor(access);
    const missing: string[] = [];
    for (let path = under(gate.base, name); ; path = dirname(path)) {
      const found = await locate(gate, path);
      if (found) {
        const canonical = join(found.path, ...missing);
        gate.checkLocated(name, canonical);
        // `..` after a missing name may have led back to a link.
        return missing.includes('..') ? diskMover.resolve(canonical, access) : canonical;
      }
      missing.unshift(basename(path));
    }
  },

  isLink: async (shown) => (await statsOf(shown))?.isSymbolicLink() ?? false,

  async look(path) {
    const stats = await statsOf(path);
    return stats && { size: Number(stats.size), version: versionOf(stats) };
  },

  move: (move) =>
    moveOnDisk(move).catch((error: unknown) => {
      // Another attempt has moved it just now.
      if (codeOf(error) === 'ENOENT') return false;
      throw diskError(move.file.path, error, 'moved');
    }),
};

/** Not by `rename`, which overwrites, and takes whatever has the file's name by then. */
async function moveOnDisk({ file, to, isCopied, onCopied }: Move): Promise<boolean> {
  const original = await statsOf(file.path);
  if (!original?.isFile() || versionOf(original) !== file.version) return false;
  if (!isCopied && !(await place(file.path, original, to))) return false;
  await onCopied();
  try {
    return await takeAway(file.path, original, to);
  } finally {
    // While the file stays in its folder, whatever is written to it would show through a hard link.
    const [left, copy] = [await statsOf(file.path), await statsOf(to)];
    if (left && copy && isSameInode(left, copy)) await unlink(to);
  }
}

async function place(path: string, original: BigIntStats, to: string): Promise<boolean> {
  await mkdir(dirname(to), { recursive: true });
  try {
    await link(path, to);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    if (!cannotLink.test(codeOf(error))) throw error;
    return copyWhole(path, original, to);
  }
}

/** The copy gets its name once it is complete and on disk. It keeps the time that file memory goes by. */
async function copyWhole(path: string, original: BigIntStats, to: string): Promise<boolean> {
  const draft = hiddenBeside(to);
  try {
    await copyFile(path, draft, constants.COPYFILE_EXCL);
    if (!isUnchanged(original, await statsOf(path))) return false;
    await flush(draft, Number(original.mtimeNs) / 1e9);
    if (!(await giveName(draft, to))) return false;
    await flush(dirname(to));
    return true;
  } finally {
    await rm(draft, { force: true });
  }
}

async function flush(path: string, modifiedSeconds?: number): Promise<void> {
  const handle = await open(path);
  try {
    if (modifiedSeconds !== undefined) await handle.utimes(new Date(), modifiedSeconds);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Sets the file aside first, so that what is deleted is the very file that was examined. */
async function takeAway(path: string, original: BigIntStats, to: string): Promise<boolean> {
  if (!isUnchanged(original, await statsOf(path))) return false;
  const aside = hiddenBeside(path);
  await rename(path, aside);
  const same = isUnchanged(original, await statsOf(aside)) && (await statsOf(to)) !== undefined;
  if (same) await unlink(aside);
  else if (!(await giveName(aside, path)))
    await rename(aside, join(dirname(path), `${randomUUID()}-${basename(path)}`));
  return same;
}

/** Renames, unless the name is taken. */
async function giveName(path: string, name: string): Promise<boolean> {
  try {
    await link(path, name);
    await unlink(path);
  } catch (error) {
    if (await statsOf(name)) return false;
    if (!cannotLink.test(codeOf(error))) throw error;
    await rename(path, name);
  }
  return true;
}

/** The time of the last change is left out, since linking and renaming set it. */
function isUnchanged(before: BigIntStats, now: BigIntStats | undefined): boolean {
  if (!now) return false;
  return isSameInode(before, now) && before.size === now.size && before.mtimeNs === now.mtimeNs;
}

function isSameInode(one: BigIntStats, other: BigIntStats): boolean {
  return one.dev === other.dev && one.ino === other.ino;
}

function hiddenBeside(path: string): string {
  return join(dirname(path), `.gapfree-${randomUUID()}`);
}

function statsOf(path: string): Promise<BigIntStats | undefined> {
  return lstat(path, { bigint: true }).catch((error: unknown) => {
    if (isMissing(error)) return undefined;
    throw diskError(path, error);
  });
}
