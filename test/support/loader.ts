import { randomUUID } from 'node:crypto';
import { Client, Connection } from '@temporalio/client';
import { afterAll, beforeAll, inject } from 'vitest';
import { workflowType } from '../../core/names.js';
import { ensureRuntime } from '../../workers/runtime.js';
import { startWorker } from '../../workers/worker.js';
import { useWorkbench } from './workbench.js';

export { failureOf, resultOf } from './outcome.js';

/** A workbench whose loads are workflows, on a worker in this process. It needs dist/. */
export function useLoader(workerOptions = {}, benchOptions = {}) {
  const start = (spec, options = {}) =>
    loader.client.workflow.start(workflowType, {
      taskQueue: loader.taskQueue,
      workflowId: randomUUID(),
      args: [spec],
      ...options,
    });
  const loader = Object.assign(useWorkbench(start, benchOptions), {
    taskQueue: `test-${randomUUID()}`,
    client: undefined,
  });

  let worker: Awaited<ReturnType<typeof startWorker>>;
  beforeAll(async () => {
    ensureRuntime({ logLevel: 'ERROR' });
    const address = inject('temporalAddress');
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

  afterAll(async () => {
    await worker.stop();
    await loader.client.connection.close();
  });
  return loader;
}
