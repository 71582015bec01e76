import { expect, inject, onTestFinished, test } from 'vitest';
import { connect, GapfreeError } from '../../client/index.js';
import { runCli, startCli } from '../support/run-cli.js';
import { processScene } from './faults/scene.js';

const trees = { source: 'trees.csv', table: 'trees' };
const keys = "select string_agg(sk || ' ' || tree, ', ' order by sk) from trees";

async function setUp() {
  const scene = await processScene();
  scene.write('trees.csv', 'tree\nash\nelm\noak\n');
  const gapfree = await connect({ address: inject('temporalAddress'), taskQueue: scene.taskQueue });
  onTestFinished(() => gapfree.close());
  return { ...scene, gapfree };
}

test('twenty simultaneous starts with one key are one load, and all get its result', async () => {
  const { gapfree, db, startWorker } = await setUp();
  const source = { rows: [{ tree: 'ash' }, { tree: 'elm' }] };
  const spec = { source, table: 'trees', idempotencyKey: 'first' };
  const twenty = (start) => Promise.all(Array.from({ length: 20 }, start));

  expect(await gapfree.find(spec)).toBeUndefined();
  const loads = await twenty(() => gapfree.start(spec));
  expect(new Set(loads.map((load) => load.runId)).size).toBe(1);
  expect(await gapfree.find(spec)).toMatchObject({ runId: loads[0].runId });
  await expect(gapfree.find(trees)).rejects.toMatchObject({ code: 'INVALID_USAGE' });
  await startWorker();
  const results = await Promise.all(loads.map((load) => load.result()));
  expect(results[0]).toMatchObject({ status: 'published', firstKey: '1', lastKey: '2' });
  expect(results).toEqual(Array(20).fill(results[0]));

  expect(await gapfree.load(spec)).toEqual(results[0]);
  const other = gapfree.load({ ...spec, source: { rows: [{ tree: 'yew' }] } });
  await expect(other).rejects.toMatchObject({ code: 'IDEMPOTENCY_CONFLICT' });
  expect(await (await gapfree.find(spec)).result()).toEqual(results[0]);

  const racing = await twenty(() => gapfree.load({ ...spec, idempotencyKey: 'second' }));
  expect(racing).toEqual(Array(20).fill({ ...racing[0], firstKey: '3', lastKey: '4' }));
  expect(await db.value(keys)).toBe('1 ash, 2 elm, 3 ash, 4 elm');
});

test('a load is found, followed and cancelled from another client', async () => {
  const { gapfree, client, taskQueue, db, startWorker } = await setUp();
  const [kept, dropped, unplanned] = await Promise.all([1, 2, 3].map(() => gapfree.start(trees)));
  const env = { DATABASE_URL: db.url, TEMPORAL_ADDRESS: inject('temporalAddress') };
  const [status, cancel] = await Promise.all(
    ['status', 'cancel'].map((verb) => runCli([verb, unplanned.workflowId, '--json'], { env })),
  );
  expect(status.json.error.message).toContain('is open, but this ledger has no plan');
  expect(cancel).toMatchObject({ code: 0, json: { loadId: null, cancelled: true } });
  const borrower = await connect({ client, taskQueue });
  const found = await borrower.find(kept.workflowId);
  expect(await found.isOpen()).toBe(true);
  await (await borrower.find(dropped.workflowId)).cancel();
  await startWorker();

  const error = await dropped.result().catch((reason) => reason);
  expect(error).toBeInstanceOf(GapfreeError);
  expect(error.code).toBe('CANCELLED');
  await expect(unplanned.result()).rejects.toMatchObject({ code: 'CANCELLED' });
  const { loadId } = await found.result();
  expect(await found.progress()).toMatchObject({ loadId, step: 'done', rows: { total: 3 } });
  expect(await db.value(keys)).toBe('1 ash, 2 elm, 3 oak');
  for (const id of ['unknown', '', 'x'.repeat(2000)])
    expect(await gapfree.find(id)).toBeUndefined();

  await borrower.close();
  const run = await client.workflow.getHandle(kept.workflowId).describe();
  expect(await run.staticSummary()).toBe('Load into trees');
  expect(await kept.isOpen()).toBe(false);
});

test('a wrong or oversized spec is refused with no worker running', async () => {
  const { gapfree } = await setUp();
  const huge = { ...trees, source: Array(30_000).fill('x'.repeat(40)) };
  for (const spec of [{ ...trees, tabel: 'x' }, huge, undefined]) {
    await expect(gapfree.start(spec)).rejects.toMatchObject({ code: 'INVALID_SPEC' });
  }
});

test('load --remote waits for a worker, says so, and cancels on Ctrl-C', async () => {
  const { taskQueue, db, startWorker } = await setUp();
  const env = { TEMPORAL_ADDRESS: inject('temporalAddress'), GAPFREE_TASK_QUEUE: taskQueue };
  const remote = (...flags) =>
    startCli(['load', 'trees.csv', '--remote', '--json', ...flags], { env });
  const kept = remote('--table', 'trees', '--idempotency-key', 'k', '--min-age', '0s');
  const dropped = remote('--table', 'other');
  for (const cli of [kept, dropped])
    await cli.says(`No worker polls the task queue "${taskQueue}"`);
  dropped.child.kill('SIGINT');
  await dropped.says('Cancelling');
  await startWorker();

  expect(await kept.ended).toMatchObject({ code: 0, json: { status: 'published', lastKey: '3' } });
  expect(await dropped.ended).toMatchObject({ code: 1, json: { error: { code: 'CANCELLED' } } });
  expect(await db.value(keys)).toBe('1 ash, 2 elm, 3 oak');
  expect(await db.value("select to_regclass('other')")).toBeNull();
});
