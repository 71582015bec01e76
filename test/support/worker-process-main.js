// The child of worker-process.ts. Plain JavaScript on dist/, so that it starts without a compiler.
import { installRuntime } from '../../dist/workers/runtime.js';
import { startWorker } from '../../dist/workers/worker.js';

process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

const waiting = new Map();
let probesSent = 0;

function probe(point, details) {
  return new Promise((resolve, reject) => {
    const id = probesSent++;
    waiting.set(id, (failure) => (failure ? reject(new Error(failure)) : resolve()));
    process.send({ id, point, details });
  });
}

process.once('message', async ({ temporalAddress, databaseUrl, folder, ...options }) => {
  process.on('message', ({ id, failure }) => {
    waiting.get(id)(failure);
    waiting.delete(id);
  });
  installRuntime({ logLevel: 'ERROR' });
  const worker = await startWorker({
    temporal: { connectionOptions: { address: temporalAddress }, namespace: 'default' },
    connections: new Map([['default', databaseUrl]]),
    access: { kind: 'user', cwd: folder },
    probe,
    ...options,
  });
  process.once('SIGTERM', () => worker.stop());
  process.send({ ready: true });
  await worker.done;
  process.exit(0);
});
