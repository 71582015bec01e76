// A worker in a process of its own. A workflow id that ends in "@point" has a fault waiting there.
// It is plain JavaScript on dist/, so that it restarts without a compiler.
import { Context } from '@temporalio/activity';
import { installRuntime } from '../../dist/workers/runtime.js';
import { startWorker } from '../../dist/workers/worker.js';
import { reshape } from './transforms.js';

const { address, taskQueue, folder, databaseUrl } = JSON.parse(process.env.SOAK_WORKER);
const held = new Map();

process.on('disconnect', () => process.exit(1));
process.on('message', (workflowId) => held.get(workflowId)?.());

installRuntime({ logLevel: 'ERROR' });
const worker = await startWorker({
  temporal: { connectionOptions: { address }, namespace: 'default' },
  taskQueue,
  connections: new Map([['default', databaseUrl]]),
  sourceConnections: new Map([['shop', databaseUrl]]),
  access: { kind: 'user', cwd: folder },
  transforms: { reshape },
  async probe(point) {
    const { workflowId } = Context.current().info.workflowExecution;
    if (!workflowId.endsWith(`@${point}`) || held.has(workflowId)) return;
    await new Promise((resume) => {
      held.set(workflowId, resume);
      process.send(workflowId);
    });
  },
});
process.on('SIGTERM', () => worker.stop());
process.send('ready');
await worker.done;
process.exit(0);
