import { randomBytes } from 'node:crypto';
import {
  existsSync,
  lchownSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { GapfreeError } from '../core/errors.js';
import { type Command, type Log, run, serverEnvironment } from './commands.js';
import { loopback } from './ports.js';
import { claimFolder, type FolderAccess } from './postgres-account.js';
import { findPostgres } from './postgres-program.js';
import { hasCode } from './processes.js';
import type { Server } from './server.js';
import { readRecord, type ServerRecord } from './server-record.js';

// Not gapfree: "$user" on the search path would put the user's new tables in the ledger's schema.
const superuser = 'postgres';
const database = 'gapfree';
const settings = [`listen_addresses=${loopback}`, 'unix_socket_directories='];
const characterLocale = process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8';

type CommandMaker = (program: string, args: string[]) => Command;

export const postgres: Server = {
  name: 'postgres',
  title: 'PostgreSQL',
  usualPorts: [5432],
  prepare,
  isReady(home, { pid }) {
    const lockFile = readLockFile(home);
    return lockFile.pid === pid && lockFile.status === 'ready';
  },
  // Backends outlive a killed postmaster until they notice.
  passingFailure: /already in use|shared memory block .* is still in use/,
  stopSignals: ['SIGINT', 'SIGQUIT'],
};

export function databaseUrl(home: string, { ports: [port] }: ServerRecord): string {
  const password = encodeURIComponent(readPassword(home));
  return `postgres://${superuser}:${password}@${loopback}:${port}/${database}`;
}

async function prepare(home: string, log: Log): Promise<(ports: number[]) => Command> {
  const access = claimFolder(join(home, 'postgres'));
  const { path, account, handedFolder } = access;
  const versionFile = join(dataFolder(home), 'PG_VERSION');
  const major = existsSync(versionFile) ? Number(readFileSync(versionFile, 'utf8')) : undefined;
  const bin = await findPostgres({ major, account }, log);
  const env = serverEnvironment({ LC_ALL: 'C' });
  const command: CommandMaker = (program, args) => ({
    program: join(bin, program),
    args,
    env,
    account,
    handedFolder,
  });

  if (!existsSync(dataFolder(home))) {
    log(`Creating a PostgreSQL database in ${dataFolder(home)}`);
    await createCluster(home, access, command);
  }
  // After a crash the lock file's pid may be another process's, and PostgreSQL would refuse to
  // start. It still checks by itself that no backend is left, through its shared memory.
  const last = readRecord(home, postgres.name);
  if (last && readLockFile(home).pid === last.pid) rmSync(lockFileOf(home), { force: true });

  const flags = settings.flatMap((setting) => ['-c', setting]);
  return ([port]) => command('postgres', ['-D', join(path, 'data'), '-p', `${port}`, ...flags]);
}

/** Builds the cluster aside and renames it, so that an interrupted start leaves no half of one. */
async function createCluster(
  home: string,
  { path, account }: FolderAccess,
  command: CommandMaker,
): Promise<void> {
  removeDrafts(home);
  // The name is new, because the initdb of a killed start may still be writing to its own.
  const draft = `draft-${randomBytes(4).toString('hex')}`;
  const draftFolder = join(home, 'postgres', draft);
  const password = `${randomBytes(24).toString('hex')}\n`;
  try {
    writeSecret(`${draftFolder}.password`, password);
    if (account) lchownSync(`${draftFolder}.password`, account.uid, account.gid);
    await run(
      command('initdb', [
        `--pgdata=${join(path, draft)}`,
        `--username=${superuser}`,
        `--pwfile=${join(path, draft)}.password`,
        '--auth=scram-sha-256',
        '--encoding=UTF8',
        '--locale=C',
        `--lc-ctype=${characterLocale}`,
      ]),
    );
    await run(
      command('postgres', [
        '--single',
        '-D',
        join(path, draft),
        '-c',
        'exit_on_error=on',
        'postgres',
      ]),
      `CREATE DATABASE ${database}\nALTER SYSTEM SET max_connections = 200\n`,
    );
    writeSecret(passwordFile(home), password);
    renameSync(draftFolder, dataFolder(home));
  } finally {
    removeDrafts(home);
  }
}

function removeDrafts(home: string): void {
  const folder = join(home, 'postgres');
  for (const name of readdirSync(folder).filter((name) => name.startsWith('draft-'))) {
    rmSync(join(folder, name), { recursive: true, force: true, maxRetries: 5 });
  }
}

function writeSecret(file: string, secret: string): void {
  rmSync(file, { force: true });
  writeFileSync(file, secret, { mode: 0o600, flag: 'wx', flush: true });
}

function readPassword(home: string): string {
  try {
    return readFileSync(passwordFile(home), 'utf8').trim();
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error;
    throw new GapfreeError('STACK_FAILED', `The password file ${passwordFile(home)} is missing.`, {
      remedy: `Restore it. Or run "gapfree down" and delete ${home}, with all its data.`,
    });
  }
}

function readLockFile(home: string): { pid?: number; status?: string } {
  try {
    const lines = readFileSync(lockFileOf(home), 'utf8').split('\n');
    return { pid: Number(lines[0]), status: lines[7]?.trim() };
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return {};
    throw error;
  }
}

function lockFileOf(home: string): string {
  return join(dataFolder(home), 'postmaster.pid');
}

function dataFolder(home: string): string {
  return join(home, 'postgres', 'data');
}

export function passwordFile(home: string): string {
  return join(home, 'postgres.password');
}
