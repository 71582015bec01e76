import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { inject } from 'vitest';
import { processScene } from '../../integration/faults/scene.js';
import { connect, urlOf } from '../../support/database.js';
import { startCli } from '../../support/run-cli.js';

/** A database, a folder and a queue, for a real `gapfree worker` to serve. */
export async function deployment() {
  const scene = await processScene();
  const taskQueue = `test-${randomUUID()}`;
  const settings = {
    DATABASE_URL: scene.db.url,
    TEMPORAL_ADDRESS: inject('temporalAddress'),
    TEMPORAL_CONFIG_FILE: '/nonexistent/temporal.toml',
    GAPFREE_TASK_QUEUE: taskQueue,
    GAPFREE_SOURCE_ROOTS: scene.folder,
  };
  return {
    ...scene,
    settings,
    start: (spec) =>
      scene.client.workflow.start('gapfreeLoad', {
        taskQueue,
        workflowId: randomUUID(),
        args: [spec],
      }),
    async runWorker(flags = [], env = {}) {
      const worker = startCli(['worker', ...flags], { env: { ...settings, ...env } });
      await worker.says('Polling the task queue');
      const stop = () => {
        worker.child.kill('SIGTERM');
        return worker.ended;
      };
      return { ...worker, stop };
    },
    /** A role with no grants. It goes with the tests' server. */
    async createRole() {
      const [user, password] = [`role_${randomUUID().slice(0, 8)}`, `pw${randomUUID()}`];
      await scene.db.query(`create role ${user} login password '${password}'`);
      return { user, password, url: urlOf(scene.db.name, { user, password }) };
    },
    async administer(sql) {
      const client = await connect(inject('databaseUrl'));
      await client.query(sql).finally(() => client.end());
    },
  };
}

export async function freeAddress() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return `127.0.0.1:${port}`;
}

/** Every string inside a value, with payloads decoded. */
export function readable(value) {
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.values(value).map(readable).join('\n');
}
