// Starts some workers, has them load a folder, and prints how long that took, step by step.
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { connect } from '../../client/index.js';
import { sampleUsage, timesOfSteps } from './processor-time.js';
import { startWorkerProcess } from './worker-process.js';

const [cli, count, source] = process.argv.slice(2);
const taskQueue = `workers-${randomUUID()}`;
const env = { ...process.env, GAPFREE_TASK_QUEUE: taskQueue, GAPFREE_SOURCE_ROOTS: source };

const workers = await Promise.all(
  Array.from({ length: Number(count) }, () => startWorkerProcess(cli, env)),
);
const client = await connect({ taskQueue });
const db = new pg.Client(process.env.DATABASE_URL);
await db.connect();

let startedMs = 0;
let seconds = 0;
const pids = workers.map(({ pid }) => pid);
const samples = await sampleUsage(db, pids, async () => {
  startedMs = Date.now();
  await client.load({ source, table: 'orders' });
  seconds = (Date.now() - startedMs) / 1000;
});

const finished = await Promise.all(workers.map((worker) => worker.stop()));
const steps = timesOfSteps(startedMs, finished.flat(), samples);
const shares = finished.map(({ length }) => length);
process.stdout.write(JSON.stringify({ seconds, steps, shares }), () => process.exit());
