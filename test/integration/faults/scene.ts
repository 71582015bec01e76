import { randomUUID } from 'node:crypto';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { afterEach, beforeEach, expect, inject, onTestFinished } from 'vitest';
import { workflowType } from '../../../core/names.js';
import { createDatabase } from '../../support/database.js';
import { Probes } from '../../support/probes.js';
import { fingerprint, startReaders } from '../../support/readers.js';
import { startWorkerProcess } from '../../support/worker-process.js';

/** Like `useLoader`, but for one test, and with workers that are processes of their own. */
export async function processScene({
  databaseUrl = inject('databaseUrl'),
  temporalAddress = inject('temporalAddress'),
} = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-test-')));
  const db = await createDatabase(databaseUrl);
  const connection = await Connection.connect({ address: temporalAddress });
  const client = new Client({ connection });
  const taskQueue = `test-${randomUUID()}`;
  const probes = new Probes();
  const workers = [];
  onTestFinished(async () => {
    await Promise.all(workers.map((worker) => worker.kill()));
    await connection.close();
    await db.drop();
    rmSync(folder, { recursive: true });
  });

  return {
    db,
    client,
    taskQueue,
    probes,
    folder,
    write(name, content) {
      writeFileSync(join(folder, name), content);
      return join(folder, name);
    },
    start: (spec) =>
      client.workflow.start(workflowType, { taskQueue, workflowId: randomUUID(), args: [spec] }),
    async startWorker(options = {}) {
      const place = { temporalAddress, databaseUrl: db.url, taskQueue, folder };
      const worker = await startWorkerProcess({ ...place, probe: probes.probe, ...options });
      workers.push(worker);
      return worker;
    },
  };
}

/** Watches tables that get one load each. The function returned fails if a reader saw part of one. */
export async function watchForParts(db, tables) {
  const readers = await startReaders(db.url, tables);
  onTestFinished(async () => void (await readers.stop()));
  return async () => {
    const seen = await readers.stop();
    for (const table of tables) {
      expect(seen[table], table).toEqual([null, await db.value(fingerprint(table))]);
    }
  };
}

/**
 * In every snapshot that a reader takes during a test, the rows of `t` that meet `loaded` are whole
 * loads and nothing else. `look` makes the readers read at once, while a step is held.
 */
export function useReaders(loader, loaded = 'true') {
  const query = () => `select count(*) - (
      select coalesce(sum(rows_added), 0) from gapfree.loads
      join gapfree.targets on targets.id = target_id where relation = 't'::regclass)
    from t where ${loaded}`;
  let readers: Awaited<ReturnType<typeof startReaders>>;
  beforeEach(async () => {
    readers = await startReaders(loader.db.url, ['t'], { query });
  });
  afterEach(async () => {
    const { t } = await readers.stop();
    expect(t.filter((strays) => strays !== null && strays !== '0')).toEqual([]);
  });
  return { look: () => readers.look() };
}
