import { once } from 'node:events';
import { mkdtemp, realpath, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, inject, onTestFinished, vi } from 'vitest';
import { connect, createDatabase } from './database.js';
import { startCli } from './run-cli.js';

/** A new user's start: an empty database, and a folder that holds `trees.csv`. */
export async function cliProject() {
  const cwd = await realpath(await mkdtemp(join(tmpdir(), 'gapfree-cli-')));
  onTestFinished(() => rm(cwd, { recursive: true }));
  await writeFile(join(cwd, 'trees.csv'), 'tree\nash\nelm\noak\n');

  const { url, drop } = await createDatabase();
  onTestFinished(drop);
  const db = await session(url);
  const settings = { DATABASE_URL: url, TEMPORAL_ADDRESS: inject('temporalAddress') };
  const start = (args: string[], env = {}, input?: string | Buffer) =>
    startCli(args, { cwd, env: { ...settings, ...env }, input });

  return {
    cwd,
    db,
    start,
    run: (args: string[], env = {}) => start(args, env).ended,
    load: ['load', 'trees.csv', '--table', 'trees'],
    deadAddress: await deadAddress(),
    async keys() {
      const { rows } = await db.query('SELECT sk, tree FROM trees ORDER BY sk');
      return rows.map(({ sk, tree }) => `${sk} ${tree}`);
    },
    /** Creates `trees`, and holds it as an unfinished INSERT would. */
    async lockTable() {
      await db.query('CREATE TABLE trees (sk bigint PRIMARY KEY, tree text)');
      const holder = await session(url);
      await holder.query('BEGIN; LOCK trees IN ROW EXCLUSIVE MODE');
      const waiters = `SELECT 1 FROM pg_locks JOIN pg_database d ON d.oid = database
        WHERE datname = current_database() AND relation = 'trees'::regclass AND NOT granted`;
      const check = async () => expect((await db.query(waiters)).rowCount).toBeGreaterThan(0);
      return {
        pid: holder.processID,
        contended: () => vi.waitFor(check, { timeout: 60_000 }),
        release: () => holder.query('ROLLBACK'),
      };
    },
  };
}

async function session(url: string) {
  const client = await connect(url);
  onTestFinished(() => client.end());
  return client;
}

/** A port of our own that hangs up on everyone. */
async function deadAddress() {
  const server = createServer((socket) => socket.resetAndDestroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return `127.0.0.1:${server.address().port}`;
}
