// A worker in a process of its own. A workflow id that ends in "@point" has a fault waiting there.
// A pipeline's ends in ":table@point", and its fault also waits for its load into that table.
// It is plain JavaScript on dist/, so that it restarts without a compiler.
import { Context } from '@temporalio/activity';
import { installRuntime } from '../../dist/workers/runtime.js';
import { startWorker } from '../../dist/workers/worker.js';
import { reshape } from './transforms.js';

const { address, taskQueue, folder, databaseUrl } = JSON.parse(process.env.SOAK_WORKER);
const held = new Map();
const parents = new Map();

/** The id of the workflow whose fault may wait for this step. */
async function trapOf(workflowId) {
  const [, table] = /^load-public\.(\w+)-/.exec(workflowId) ?? [];
  if (!table) return workflowId;
  if (!parents.has(workflowId)) {
    const { parentExecution } = await Context.current()
      .client.workflow.getHandle(workflowId)
      .describe();
    parents.set(workflowId, parentExecution.workflowId);
  }
  const parent = parents.get(workflowId);
  return parent.includes(`:${table}@`) ? parent : workflowId;
}

process.on('disconnect', () => process.exit(1));
process.on('message', (trap) => held.get(trap)?.());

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
    // While Temporal is down, the fault is passed by.
    const trap = await trapOf(workflowId).catch(() => workflowId);
    if (!trap.endsWith(`@${point}`) || held.has(trap)) return;
    await new Promise((resume) => {
      held.set(trap, resume);
      process.send({ trap, workflowId });
    });
  },
});
process.on('SIGTERM', () => worker.stop());
process.send('ready');
await worker.done;
process.exit(0);
