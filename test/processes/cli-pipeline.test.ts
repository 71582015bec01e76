// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are a pipeline's variables
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../client/index.js';
import { cliProject } from '../support/cli-project.js';
import { connect as connectToDatabase } from '../support/database.js';
import { useLoader } from '../support/loader.js';

const loader = useLoader();
const birds = { source: { rows: [{ bird: 'wren' }] }, table: 'birds' };
const trees = { source: '../trees.csv', table: 'trees' };
const load = ['load', '--spec', 'specs/night.json'];
const asJson = [...load, '--json'];

async function projectWith(pipeline) {
  const project = await cliProject();
  await mkdir(join(project.cwd, 'specs'));
  await writeFile(join(project.cwd, 'specs/night.json'), JSON.stringify(pipeline));
  const count = async (table) => (await project.db.query(`SELECT FROM ${table}`)).rowCount;
  return { ...project, count };
}

/** A command that has published `birds`, and cannot publish `trees` until `release`. */
async function heldPipeline() {
  const project = await projectWith({ loads: [birds, trees, { ...birds, table: 'more_birds' }] });
  const { contended, release } = await project.lockTable();
  const first = project.start(asJson);
  await contended();
  const { rows } = await project.db.query(
    "SELECT run_id, workflow_id FROM gapfree.loads WHERE table_name = 'public.trees'",
  );
  const child = await loader.client.workflow.getHandle(rows[0].workflow_id).describe();
  const kill = () => first.child.kill('SIGKILL') && first.ended;
  return { ...project, first, kill, release, child, id: child.parentExecution.workflowId };
}

test('a pipeline is rehearsed, loaded, and says what it had published when it fails', async () => {
  const loads = [birds, { ...trees, source: '../${file}.csv' }];
  const { run, keys, db } = await projectWith({ name: 'night', vars: { file: 'trees' }, loads });
  const rehearsed = await run([...load, '--dry-run']);
  expect(rehearsed.stdout).toContain(
    'Ran the pipeline: 2 of 2 loads would publish, adding 4 rows.',
  );
  expect((await db.query("SELECT to_regclass('birds') AS t")).rows).toEqual([{ t: null }]);

  const failed = await run([...asJson, '--var', 'file=lost']);
  expect(failed.code).toBe(1);
  expect(failed.json.loads).toMatchObject([{ table: 'public.birds', status: 'published' }]);
  expect(failed.json.error.message).toMatch(/Load 2 of 2.*lost\.csv/s);

  const { code, json } = await run(asJson);
  expect([code, json.loads.map(({ lastKey }) => lastKey)]).toEqual([0, ['2', '3']]);
  expect(await keys()).toEqual(['1 ash', '2 elm', '3 oak']);
});

test('after kill -9, status shows where it stands, and the same command loads nothing twice', async () => {
  const { first, kill, release, run, id, keys, count } = await heldPipeline();
  await first.says('Load 2 of 3: public.trees');
  await first.says('Blocked by pid');
  await kill();
  const { json: status } = await run(['status', id, '--json']);
  expect(status).toMatchObject({ state: 'open', liveness: 'no-worker' });
  expect(status.loads.slice(0, 2).map(({ state }) => state)).toEqual(['published', 'open']);
  await release();

  const { code, json, stderr } = await run(asJson);
  expect(stderr).toContain('Joining the pipeline');
  expect([code, json.loads.map(({ lastKey }) => lastKey)]).toEqual([0, ['1', '3', '1']]);
  expect([await count('birds'), await keys()]).toEqual([1, ['1 ash', '2 elm', '3 oak']]);
  expect((await run(['cancel', id, '--json'])).json.error.code).toBe('ALREADY_PUBLISHED');
});

test.each([
  ['Ctrl-C', 'CANCELLED', ({ first }) => first.child.kill('SIGINT')],
  ['cancelling a load', 'CANCELLED', ({ run, child }) => run(['cancel', child.workflowId])],
  ['terminating', 'ABANDONED', ({ id }) => loader.client.workflow.getHandle(id).terminate()],
])('%s stops the pipeline with %s, and leaves no load open', async (_, errorCode, stop) => {
  const held = await heldPipeline();
  await stop(held);
  const { code, json } = await held.first.ended;
  expect([code, json.error.code]).toEqual([1, errorCode]);
  expect(json.loads).toMatchObject([{ table: 'public.birds' }]);
  expect(await held.count("gapfree.loads WHERE state = 'open'")).toBe(0);
  expect(await held.keys()).toEqual([]);
});

test('cancel needs no worker, and the same command then loads afresh', async () => {
  const { kill, release, run, id, keys, count } = await heldPipeline();
  await kill();
  await release();
  expect((await run(['cancel', id])).stdout).toContain('with 1 load published');
  expect(await count("gapfree.loads WHERE state = 'open'")).toBe(0);

  const { code, stderr } = await run(asJson);
  expect([code, stderr]).toEqual([0, expect.stringContaining('to load afresh')]);
  expect(await keys()).toEqual(['1 ash', '2 elm', '3 oak']);
});

test('--remote and the client leave a pipeline to the workers', async () => {
  const pipeline = { atomic: true, loads: [birds, { ...birds, table: 'more_birds' }] };
  const { run } = await projectWith(pipeline);
  const { taskQueue } = loader;
  const { json } = await run([...asJson, '--remote'], { GAPFREE_TASK_QUEUE: taskQueue });
  expect(json.loads.map(({ firstKey }) => firstKey)).toEqual(['1', '1']);

  const gapfree = await connect({ address: inject('temporalAddress'), taskQueue });
  onTestFinished(() => gapfree.close());
  const started = await gapfree.pipeline([birds]);
  expect(await gapfree.find(started.workflowId)).toBeUndefined();
  const found = await gapfree.findPipeline(started.workflowId);
  expect(await found.result()).toMatchObject({ loads: [{ firstKey: '2' }] });

  const writer = await connectToDatabase(loader.db.url);
  onTestFinished(() => writer.end());
  await writer.query('BEGIN; LOCK birds IN ROW EXCLUSIVE MODE');
  const doomed = await gapfree.pipeline([birds]);
  const hasStarted = async () => (await doomed.progress()).loads[0]?.workflowId;
  await vi.waitUntil(hasStarted, { timeout: 60_000 });
  await doomed.cancel();
  await expect(doomed.result()).rejects.toMatchObject({ code: 'CANCELLED' });
  await writer.query('ROLLBACK');
  expect(await loader.db.value('select max(sk) from birds')).toBe('2');
  await expect(gapfree.pipeline([{ source: '-', table: 't' }])).rejects.toThrow('Standard input');
});
