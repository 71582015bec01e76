import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { type StackUrls, startStack, stopStack } from '../stack/stack.js';
import type { Arena } from './trial.js';

/** Runs `work` on servers of its own, which go afterwards, also on Ctrl-C. */
export async function withArena(work: (arena: Arena) => Promise<void>): Promise<void> {
  const home = await mkdtemp(join(tmpdir(), 'gapfree-bench-'));
  const interrupted = new Promise<never>((_, reject) => {
    const stop = (): void => reject(new Error('The benchmark was interrupted.'));
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
  // It may come while the servers start, which is not a moment to leave at.
  interrupted.catch(() => {});
  try {
    const urls = await startStack({ home, postgres: true, temporal: true, ports: 'free' });
    const db = new pg.Client(urls.databaseUrl).on('error', () => {});
    await db.connect();
    await Promise.race([work({ db, env: environment(home, urls) }), interrupted]);
    await db.end();
  } finally {
    await stopStack({ home });
    await rm(home, { recursive: true, force: true });
  }
}

/** None of the user's own settings may lead a command to another server. */
function environment(home: string, urls: StackUrls): NodeJS.ProcessEnv {
  const setting = /^(PG[A-Z]|TEMPORAL_|GAPFREE_)/;
  const url = new URL(urls.databaseUrl as string);
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !setting.test(name))),
    DATABASE_URL: url.href,
    GAPFREE_SOURCE_CONNECTION_SHOP: url.href,
    TEMPORAL_ADDRESS: urls.temporalAddress,
    TEMPORAL_CONFIG_FILE: join(home, 'temporal.toml'),
    PGHOST: url.hostname,
    PGPORT: url.port,
    PGUSER: url.username,
    PGPASSWORD: decodeURIComponent(url.password),
    PGDATABASE: url.pathname.slice(1),
    PGCLIENTENCODING: 'UTF8',
  };
}
