import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode, isRunning, type ProcessIdentity } from './processes.js';

/** What a home remembers of a server's last start. It stays after a stop, for the ports. */
export interface ServerRecord extends ProcessIdentity {
  ports: number[];
  ready: boolean;
}

export function readRecord(home: string, name: string): ServerRecord | undefined {
  try {
    const { homeInode, ...record } = JSON.parse(readFileSync(recordFile(home, name), 'utf8'));
    // A copy of a home must not take the original's servers for its own.
    return homeInode === inodeOf(home) ? record : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || hasCode(error, 'ENOENT')) return undefined;
    throw error;
  }
}

export function writeRecord(home: string, name: string, record: ServerRecord): void {
  const file = recordFile(home, name);
  writeFileSync(`${file}.new`, `${JSON.stringify({ ...record, homeInode: inodeOf(home) })}\n`);
  renameSync(`${file}.new`, file);
}

/** The pid and ports of a server that is up and has been ready. */
export function runningServer(home: string, name: string): ServerRecord | undefined {
  const record = readRecord(home, name);
  return record?.ready && isRunning(record) ? record : undefined;
}

function recordFile(home: string, name: string): string {
  return join(home, `${name}.json`);
}

function inodeOf(folder: string): string {
  return String(statSync(folder, { bigint: true }).ino);
}
