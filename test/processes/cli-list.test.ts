import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { useLoader } from '../support/loader.js';

const loader = useLoader();
const birds = { source: { rows: [{ bird: 'wren' }] }, table: 'birds' };
const trees = { source: 'trees.csv', table: 'trees' };
const load = ['load', '--spec', 'list.json', '--json'];

async function projectWith(list) {
  const project = await cliProject();
  await writeFile(join(project.cwd, 'list.json'), JSON.stringify(list));
  return project;
}

test('a list stops at the first failure, and shows what was published before it', async () => {
  const { run, db } = await projectWith([birds, { ...trees, source: 'lost.csv' }, trees]);
  const { code, json, stderr } = await run(load);
  expect(code).toBe(1);
  expect(json.loads).toMatchObject([{ table: 'public.birds', status: 'published' }]);
  expect(json.error.message).toContain('lost.csv');
  expect(stderr).toContain('Spec 2 of 3 stopped the list, with 1 load published.');
  expect((await db.query("SELECT to_regclass('trees') AS t")).rows).toEqual([{ t: null }]);
});

test('after kill -9 the same command carries on, and does not repeat what came before', async () => {
  const project = await projectWith([birds, trees, { ...birds, table: 'more_birds' }]);
  const lock = await project.lockTable();
  const first = project.start(load);
  await lock.contended();
  first.child.kill('SIGKILL');
  await first.ended;
  await lock.release();

  const { code, json } = await project.run(load);
  expect(code).toBe(0);
  expect(json.loads.map(({ lastKey }) => lastKey)).toEqual(['1', '3', '1']);
  expect((await project.db.query('SELECT FROM birds')).rowCount).toBe(1);
  expect(await project.keys()).toEqual(['1 ash', '2 elm', '3 oak']);
});

test('--remote leaves each spec in turn to the workers', async () => {
  const { run } = await projectWith([birds, birds]);
  const env = { GAPFREE_TASK_QUEUE: loader.taskQueue, TEMPORAL_ADDRESS: inject('temporalAddress') };
  const { json } = await run([...load, '--remote'], env);
  expect(json.loads.map(({ firstKey }) => firstKey)).toEqual(['1', '2']);
  expect(await loader.db.rows('select count(*)::int from birds')).toEqual([[2]]);
});
