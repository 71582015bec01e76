// Holds a worker and a client, runs a workflow for each file, and prints the median time.
import { randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

const [kind, warmUps, ...files] = process.argv.slice(2);
const taskQueue = `latency-${randomUUID()}`;

async function empty() {
  const { Client, Connection } = await import('@temporalio/client');
  const { NativeConnection, Worker } = await import('@temporalio/worker');
  const address = process.env.TEMPORAL_ADDRESS;
  const worker = await Worker.create({
    connection: await NativeConnection.connect({ address }),
    taskQueue,
    workflowsPath: fileURLToPath(new URL('empty-workflow.js', import.meta.url)),
    activities: { nothing: async () => {} },
  });
  const client = new Client({ connection: await Connection.connect({ address }) });
  const running = worker.run();
  return {
    run: () =>
      client.workflow.execute('sixEmptyActivities', { taskQueue, workflowId: randomUUID() }),
    stop() {
      worker.shutdown();
      return running;
    },
  };
}

async function load() {
  const { connect } = await import('gapfree/client');
  const { startWorker } = await import('gapfree/worker');
  const worker = await startWorker({ taskQueue, sourceRoots: [dirname(files[0])] });
  const client = await connect({ taskQueue });
  /** @param {string} source */
  const run = (source) => client.load({ source, table: 'orders' });
  return { run, stop: () => worker.stop() };
}

const { run, stop } = await (kind === 'empty' ? empty() : load());
const times = [];
for (const file of files) {
  const started = performance.now();
  await run(file);
  times.push((performance.now() - started) / 1000);
}
await stop();
const sorted = times.slice(Number(warmUps)).sort((a, b) => a - b);
const seconds = sorted[Math.floor(sorted.length / 2)];
process.stdout.write(JSON.stringify({ seconds }), () => process.exit());
