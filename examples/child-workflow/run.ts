// Runs `importArticles` for each argument, on a worker of its own. gapfree's workers do the loads.
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { Client } from '@temporalio/client';
import { loadClientConnectConfig } from '@temporalio/envconfig';
import { NativeConnection, Worker } from '@temporalio/worker';
import type { importArticles } from './workflows.js';

const { connectionOptions, namespace } = loadClientConnectConfig();
const connection = await NativeConnection.connect(connectionOptions);
const client = new Client({ connection, namespace });
const taskQueue = `import-articles-${randomUUID()}`;
const workflowsPath = fileURLToPath(new URL('workflows.ts', import.meta.url));
const worker = await Worker.create({ connection, namespace, taskQueue, workflowsPath });

await worker.runUntil(async () => {
  for (const source of process.argv.slice(2)) {
    const report = await client.workflow.execute<typeof importArticles>('importArticles', {
      taskQueue,
      workflowId: `import-articles-${randomUUID()}`,
      args: [source, process.env.GAPFREE_TASK_QUEUE || undefined],
    });
    console.log(report);
  }
});
await connection.close();
