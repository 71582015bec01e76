import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { GapfreeError, messageOf } from '../core/errors.js';
import { type Log, run } from './commands.js';
import { withLock } from './lock.js';

export interface Program {
  /** The executable's file name. */
  name: string;
  /** Where its installers put it, apart from PATH and the folders that all programs share. */
  folders?: string[];
  /** The conda-forge package that holds it, perhaps with a version: `postgresql=18`. */
  condaPackage: string;
  /** Why this copy will not do, if it will not. */
  objection?: (path: string) => Promise<string | undefined>;
  /** A last way to get it. Returns its path. */
  download?: (log: Log) => Promise<string>;
  /** What to tell the user when every way has failed. */
  remedy: string;
}

const sharedFolders = [
  '/usr/local/bin',
  '/opt/homebrew/bin',
  '/home/linuxbrew/.linuxbrew/bin',
  join(homedir(), '.local/bin'),
];

const condaFolders = ['micromamba', 'miniforge3', 'miniconda3', 'anaconda3']
  .map((name) => join(homedir(), name, 'bin'))
  .concat('/opt/conda/bin');

/** The path of a program: one that is installed, else conda-forge's, else its own download. */
export async function findProgram(program: Program, log: Log): Promise<string> {
  const problems: string[] = [];
  const suits = async (path: string): Promise<boolean> => {
    const objection = await program.objection?.(path).catch(messageOf);
    if (objection === undefined) return true;
    problems.push(`Passed over ${path}: ${objection}`);
    log(`Passed over ${path}: ${objection}`);
    return false;
  };

  for (const path of locate(program.name, program.folders)) {
    if (await suits(path)) return path;
  }
  for (const obtain of [() => installWithConda(program, log), () => program.download?.(log)]) {
    try {
      const path = await obtain();
      if (path !== undefined && (await suits(path))) return path;
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  const problem = `Found no usable ${program.name} on PATH or in the usual folders.`;
  throw new GapfreeError('STACK_FAILED', [problem, ...problems].join('\n'), {
    remedy: program.remedy,
  });
}

/** Where installed programs live. It is made if it is missing. */
export function cacheFolder(): string {
  const { XDG_CACHE_HOME: xdg = '' } = process.env;
  const own = isAbsolute(xdg) ? xdg : join(homedir(), '.cache');
  // Root runs PostgreSQL as another user, who cannot enter root's own folders.
  const folder = join(process.getuid?.() === 0 ? '/var/cache' : own, 'gapfree');
  withUsualUmask(() => mkdirSync(folder, { recursive: true }));
  return folder;
}

async function installWithConda({ name, condaPackage }: Program, log: Log): Promise<string> {
  const prefix = join(cacheFolder(), condaPackage.replace(/[^\w.-]+/g, '-'));
  const path = join(prefix, 'bin', name);
  // An environment cannot be moved into place once built, so a mark says that it is whole.
  const mark = join(prefix, '.complete');
  const installed = (): boolean => existsSync(mark) && isExecutable(path);
  if (installed()) return path;

  const conda = findConda();
  if (!conda) throw new Error('There is no micromamba, mamba or conda to install it with.');
  return withLock(`${prefix}.lock`, async () => {
    if (installed()) return path;
    log(`Installing ${condaPackage} from conda-forge into ${prefix} with ${basename(conda)}`);
    rmSync(prefix, { recursive: true, force: true });
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    const args = ['create', '--yes', '--quiet', '--prefix', prefix, ...channel, condaPackage];
    await withUsualUmask(() => run({ program: conda, args }));
    writeFileSync(mark, '');
    return path;
  });
}

function findConda(): string | undefined {
  // In a shell these are often functions, which name their program in a variable.
  const named = [process.env.MAMBA_EXE, process.env.CONDA_EXE].flatMap((path) =>
    path ? [dirname(path)] : [],
  );
  return ['micromamba', 'mamba', 'conda'].flatMap((name) =>
    locate(name, [...named, ...condaFolders]),
  )[0];
}

export function locate(name: string, folders: string[] = []): string[] {
  const onPath = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const paths = [...onPath, ...folders, ...sharedFolders].map((folder) => resolve(folder, name));
  return [...new Set(paths)].filter(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** What root installs, PostgreSQL's user must be able to read. Covers the synchronous part only. */
function withUsualUmask<T>(work: () => T): T {
  if (process.getuid?.() !== 0) return work();
  const before = process.umask(0o022);
  try {
    return work();
  } finally {
    process.umask(before);
  }
}
