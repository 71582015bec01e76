import type { BigIntStats } from 'node:fs';
import { constants, lstat, open, readdir, readlink, realpath, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { GapfreeError } from '../../core/errors.js';
import { schemeOf } from '../../core/urls.js';
import type { SourceAccess } from '../access.js';
import { diskError } from '../errors.js';
import type { FileSystem } from '../tree/file-system.js';
import type { Gate } from '../tree/gate.js';
import { RootsGate } from '../tree/roots-gate.js';
import { userGate } from '../tree/user-gate.js';

export interface DiskGate extends Gate<BigIntStats> {
  /** Call after opening a file. A folder may have become a link since `checkPath`. */
  checkOpened?(path: string, descriptor: number): Promise<void>;
}

const localFiles: FileSystem<BigIntStats> = {
  stat: (path) => stat(path, { bigint: true }),
  lstat: (path) => lstat(path, { bigint: true }),
  realpath: (path) => realpath(path),
  readlink: (path) => readlink(path),
  readdir: (path) => readdir(path, { withFileTypes: true }),
  async checkReadable(path, { mode }) {
    const readableByAll = (mode & 0o444n) === 0o444n;
    if (!readableByAll) await (await open(path, constants.O_RDONLY | constants.O_NONBLOCK)).close();
  },
  show: (path) => path,
  explain: diskError,
};

export async function gateFor(access: SourceAccess): Promise<DiskGate> {
  if (access.kind === 'user') return userGate(localFiles, resolve(access.cwd));
  const folders = access.roots.filter((root) => !schemeOf(root)).map((root) => resolve(root));
  const gate = await RootsGate.around(localFiles, folders, (file) => forbidden(file, access.roots));
  return Object.assign(gate, {
    async checkOpened(path: string, descriptor: number) {
      // Linux tells what was really opened.
      const opened = await readlink(`/proc/self/fd/${descriptor}`).catch(() => undefined);
      if (opened) gate.checkLocated(path, opened);
      else await gate.checkPath(path);
    },
  });
}

function forbidden(file: string, roots: string[]): GapfreeError {
  const problem =
    roots.length === 0
      ? 'This worker may read no files, because GAPFREE_SOURCE_ROOTS is not set.'
      : 'This path leads outside the folders that this worker may read.';
  return new GapfreeError('SOURCE_FORBIDDEN', problem, {
    where: { file },
    remedy: "Name a file in one of the worker's GAPFREE_SOURCE_ROOTS, or add its folder to them.",
  });
}
