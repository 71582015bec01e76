import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { afterAll, afterEach, beforeAll, expect, inject } from 'vitest';
import { workflowType } from '../../core/names.js';
import { installRuntime } from '../../workers/runtime.js';
import { startWorker } from '../../workers/worker.js';
import { createDatabase } from './database.js';
import { Probes } from './probes.js';

let runtimeInstalled = false;

/**
 * Gives a test file a worker in its own process, a database and a folder. The `public` schema, the
 * folder and the probes are emptied after each test, unless `keep` is set for tests that run side
 * by side. `connections` may gain names at any time.
 */
export function useLoader(workerOptions = {}, { keep = false } = {}) {
  const loader = {
    probes: new Probes(),
    taskQueue: `test-${randomUUID()}`,
    folder: realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-test-'))),
    connections: new Map(),
    db: undefined,
    client: undefined,

    /** Writes a file under the folder, where relative sources start. Returns its full path. */
    write(name, content) {
      const path = join(loader.folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    },
    /** The workflow's handle. */
    start: (spec, options = {}) =>
      loader.client.workflow.start(workflowType, {
        taskQueue: loader.taskQueue,
        workflowId: randomUUID(),
        args: [spec],
        ...options,
      }),
    /** The result of a load that must succeed. */
    load: async (spec) => resultOf(await loader.start(spec)),
    /** The error report of a load that must fail. */
    failure: async (spec) => failureOf(await loader.start(spec)),
  };

  let worker: Awaited<ReturnType<typeof startWorker>>;
  beforeAll(async () => {
    if (!runtimeInstalled) installRuntime({ logLevel: 'ERROR' });
    runtimeInstalled = true;
    const address = inject('temporalAddress');
    loader.db = await createDatabase();
    loader.connections.set('default', loader.db.url);
    loader.client = new Client({ connection: await Connection.connect({ address }) });
    worker = await startWorker({
      temporal: { connectionOptions: { address }, namespace: 'default' },
      taskQueue: loader.taskQueue,
      connections: loader.connections,
      access: { kind: 'user', cwd: loader.folder },
      probe: loader.probes.probe,
      ...workerOptions,
    });
  });

  afterEach(async () => {
    if (keep) return;
    loader.probes.reset();
    await loader.db.query('drop schema public cascade; create schema public');
    rmSync(loader.folder, { recursive: true });
    mkdirSync(loader.folder);
  });

  afterAll(async () => {
    await worker.stop();
    await loader.client.connection.close();
    await loader.db.drop();
    rmSync(loader.folder, { recursive: true });
  });
  return loader;
}

export function resultOf(handle) {
  return handle.result().catch((error) => {
    throw new Error(`The load failed with ${error.cause?.type}: ${error.cause?.message}`);
  });
}

export async function failureOf(handle) {
  const outcome = await handle.result().then(
    (result) => ({ result }),
    (error) => ({ report: error.cause?.details?.[0] ?? { message: String(error.cause) } }),
  );
  expect(outcome.result, 'the load should have failed').toBeUndefined();
  return outcome.report;
}
