import pg from 'pg';
import type { TestProject } from 'vitest/node';
import { startStack } from '../../stack/stack.js';
import { temporaryHome } from './stack-home.js';

declare module 'vitest' {
  export interface ProvidedContext {
    /** A superuser's. */
    databaseUrl: string;
    temporalAddress: string;
    temporalUi: string;
  }
}

/**
 * Each project loads its own copy of this module; the first starts the stack for all of them.
 * The servers of GAPFREE_TEST_HOME are left running, for the next run.
 */
export default async function setup({ vitest }: TestProject) {
  if (vitest.getProvidedContext().databaseUrl) return;

  const kept = process.env.GAPFREE_TEST_HOME;
  const { home, remove } = kept ? { home: kept, remove: async () => {} } : temporaryHome();
  try {
    const urls = await startStack({
      home,
      postgres: true,
      temporal: true,
      ports: 'free',
      log: (line) => /^(Installing|Downloading|Passed)/.test(line) && console.error(line),
    });
    await stopSyncing(urls.databaseUrl);
    for (const [name, url] of Object.entries(urls)) vitest.provide(name, url);
  } catch (error) {
    await remove();
    throw error;
  }
  return remove;
}

/** A test that crashes a server starts one of its own. */
async function stopSyncing(databaseUrl: string) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  try {
    await client.query('alter system set fsync = off');
    await client.query('alter system set full_page_writes = off');
    await client.query('select pg_reload_conf()');
  } finally {
    await client.end();
  }
}
