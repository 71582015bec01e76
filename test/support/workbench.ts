import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { createDatabase } from './database.js';
import { failureOf, resultOf } from './outcome.js';
import { Probes } from './probes.js';

/**
 * Gives a test file a database, a folder and probes, around a way to `start` a load. The `public`
 * schema, the folder and the probes are emptied after each test, unless `keep` is set for tests that
 * run side by side. `connections` may gain names at any time. `server` gives another server's URL.
 */
export function useWorkbench(start, { keep = false, server = () => undefined } = {}) {
  const bench = {
    probes: new Probes(),
    folder: realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-test-'))),
    connections: new Map(),
    db: undefined,

    /** Writes a file under the folder, where relative sources start. Returns its full path. */
    write(name, content) {
      const path = join(bench.folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    },
    /** The load's handle. */
    start,
    /** The result of a load that must succeed. */
    load: async (spec) => resultOf(await start(spec)),
    /** The error report of a load that must fail. */
    failure: async (spec) => failureOf(await start(spec)),
  };

  beforeAll(async () => {
    bench.db = await createDatabase(server());
    bench.connections.set('default', bench.db.url);
  });

  afterEach(async () => {
    if (keep) return;
    bench.probes.reset();
    await bench.db.query('drop schema public cascade; create schema public');
    // The next test's tables have the same names, and must not be taken for restored ones.
    if (await bench.db.exists('gapfree.targets')) {
      await bench.db.query(`update gapfree.targets set relation = null, last_schema = null
        where last_schema = 'public' or last_schema is not null and not exists (select from pg_class where oid = relation)`);
    }
    rmSync(bench.folder, { recursive: true });
    mkdirSync(bench.folder);
  });

  afterAll(async () => {
    await bench.db.drop();
    rmSync(bench.folder, { recursive: true });
  });
  return bench;
}
