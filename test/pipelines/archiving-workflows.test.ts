import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import { heldPipeline, rowsInto, startPipeline } from '../support/pipelines.js';

const seenByHook = [];
const look = ({ result }) => void seenByHook.push([namesIn('drop'), result]);
const loader = useLoader({ hooks: { look } });
const { write, probes, folder } = loader;

const archiving = { source: { files: 'drop', archiveTo: 'done' }, table: 'a', allowEmpty: true };
const reading = { source: 'drop', table: 'b', allowEmpty: true };
const [one, two] = ['n\n1\n', 'n\n2\n'];

const namesIn = (name) => (existsSync(join(folder, name)) ? readdirSync(join(folder, name)) : []);
const values = async (table) =>
  (await loader.db.rows(`select n::int from ${table} order by sk`)).flat();
const run = async (pipeline) => resultOf(await startPipeline(loader, pipeline));

test('the command archives, and its rejects can still be read', async () => {
  const { run, load, cwd, db } = await cliProject();
  await db.query(`create table trees (sk bigint primary key, tree text check (tree <> 'elm'))`);
  const flags = ['--archive-to', 'done', '--max-rejects', '1', '--on-violation', 'reject'];
  const { stdout } = await run([...load, ...flags]);
  expect(stdout).toContain('Archived 1 file.');
  expect(readdirSync(join(cwd, 'done'))).toEqual(['trees.csv']);
  const [, loadId] = /gapfree rejects (\w+)/.exec(stdout);
  expect((await run(['rejects', loadId])).stdout).toContain('elm');
});

test('a load archives before its hooks', async () => {
  write('drop/hooked.csv', one);
  await loader.load({ ...archiving, after: ['look'] });
  expect(seenByHook.pop()).toMatchObject([[], { files: { archived: 1 } }]);
});

test('a load that is cancelled while it archives completes, with a warning', async () => {
  write('drop/cancelled.csv', one);
  const gate = probes.holdOnce('archive.started');
  const handle = await loader.start(archiving);
  await gate.reached;
  await handle.cancel();
  const result = await resultOf(handle);
  expect(result).toMatchObject({ status: 'published', warningDetails: [{ code: 'NOT_ARCHIVED' }] });
  expect(await loader.db.stagingTables()).toEqual([]);
  expect((await loader.load(archiving)).files.archived).toBe(1);
});

describe.each([false, true])('a pipeline with atomic: %s', (atomic) => {
  test('archives when all have read, and each table takes the next file of that name', async () => {
    const pipeline = { atomic, loads: [archiving, reading, { ...archiving, table: 'c' }] };
    for (const content of [one, two]) {
      write(`drop/daily-${atomic}.csv`, content);
      const { loads } = await run(pipeline);
      expect(loads.map(({ files }) => files.archived)).toEqual([1, undefined, 1]);
      expect(loads.flatMap(({ warnings }) => warnings)).toEqual([]);
    }
    for (const table of 'abc') expect(await values(table)).toEqual([1, 2]);
    expect(namesIn('done')).toHaveLength(2);
  });

  test('archives before its own hooks', async () => {
    write(`drop/hooked-${atomic}.csv`, one);
    await run({ atomic, loads: [archiving], after: 'look' });
    expect(seenByHook.pop()).toMatchObject([[], { loads: [{ files: { archived: 1 } }] }]);
  });

  test("loads tomorrow's file after being terminated before its moves", async () => {
    const pipeline = { atomic, loads: [reading, archiving] };
    write(`drop/terminated-${atomic}.csv`, one);
    const gate = probes.holdOnce('archive.started');
    const handle = await startPipeline(loader, pipeline);
    await gate.reached;
    await handle.terminate();
    write(`drop/terminated-${atomic}.csv`, two);
    await run(pipeline);
    for (const table of 'ab') expect(await values(table)).toEqual([1, 2]);
  });
});

test('a pipeline that fails moves nothing, and a corrected file is not taken for a new one', async () => {
  write('drop/wrong.csv', 'n\nmany\n');
  const pipeline = { loads: [archiving, { ...reading, columns: { n: { type: 'integer' } } }] };
  expect((await failureOf(await startPipeline(loader, pipeline))).code).toBe('BAD_VALUE');
  expect(namesIn('drop')).toEqual(['wrong.csv']);
  write('drop/wrong.csv', one);
  expect((await failureOf(await startPipeline(loader, pipeline))).code).toBe('FILE_CHANGED');
});

test('a file that came too late for one load stays for the next run', async () => {
  write('drop/early.csv', one);
  const list = [reading, archiving];
  const { handle, gate } = await heldPipeline(loader, list, 'publish.committed');
  write('drop/late.csv', two);
  gate.release();
  expect((await resultOf(handle)).loads[1].files).toEqual({ loaded: 2, skipped: 0, archived: 1 });
  expect(namesIn('drop')).toEqual(['late.csv']);
  await run(list);
  expect([await values('a'), await values('b'), namesIn('drop')]).toEqual([[1, 2], [1, 2], []]);
});

const replacing = { source: 'drop/all-*.csv', table: 'b', mode: 'replace', allowEmpty: true };

test.each([false, true])(
  'no load may archive what a replace reads (dryRun: %s)',
  async (dryRun) => {
    write('drop/all-1.csv', one);
    const pipeline = { dryRun, loads: [archiving, replacing] };
    expect(await failureOf(await startPipeline(loader, pipeline))).toMatchObject({
      code: 'INVALID_SPEC',
      problem: expect.stringMatching(
        /^Load 2 of 2: With mode: replace.*load 1 would archive.*all-1/,
      ),
    });
    expect(await loader.db.exists('a')).toBe(false);
  },
);

test("a replace's file stays if it comes after the check", async () => {
  write('drop/other.csv', one);
  const first = rowsInto('first', 1);
  const list = [first, archiving, replacing];
  const { handle, gate } = await heldPipeline(loader, list, 'publish.committed');
  write('drop/all-2.csv', two);
  gate.release();
  await resultOf(handle);
  expect([namesIn('drop'), namesIn('done')]).toEqual([['all-2.csv'], ['other.csv']]);
});
