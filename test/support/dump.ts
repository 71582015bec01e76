import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findPostgres } from '../../stack/postgres-program.js';

const folders = new Map<number, Promise<string>>();

/** Runs `pg_dump` or `psql` of the server's own version, and gives its output. */
export async function runPostgresTool(version: string, tool: string, args: string[], input = '') {
  const major = Number.parseInt(version, 10);
  if (!folders.has(major))
    folders.set(
      major,
      findPostgres({ major }, () => {}),
    );
  const running = promisify(execFile)(join(await folders.get(major), tool), args, {
    maxBuffer: 2 ** 28,
  });
  running.child.stdin.on('error', () => {}).end(input);
  return (await running).stdout;
}
