import { existsSync, writeFileSync } from 'node:fs';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { expect, test } from 'vitest';
import { columns, heldAt, input } from '../integration/faults/races.js';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import { heldPipeline, rowsInto, startPipeline, untilStates } from '../support/pipelines.js';
import { scrub } from './scrub.js';

const loader = useLoader({ hooks: { tell() {} } });
const { probes } = loader;

/** Saves a workflow's history under the next free number. */
async function save(name, handle) {
  const json = scrub(historyToJSON(await handle.fetchHistory()), loader.folder);
  const file = (number) => new URL(`../histories/${name}-${number}.json`, import.meta.url);
  let number = 1;
  while (existsSync(file(number))) number++;
  writeFileSync(file(number), json, { flag: 'wx' });
}

function record(name, scenario) {
  test(name, async () => save(name, await scenario()));
}

record('plain', async () => {
  const handle = await loader.start({ ...input(loader, 'a', 'b', 'c').spec, parallelism: 2 });
  await resultOf(handle);
  return handle;
});

record('no-op', async () => {
  const { spec } = input(loader, 'a');
  await loader.load(spec);
  const handle = await loader.start(spec);
  expect((await resultOf(handle)).files.loaded).toBe(0);
  return handle;
});

record('replan', async () => {
  const { handle, gate } = await heldAt(loader, input(loader, 'a').spec, 'stage.committed');
  await loader.db.query(`create table t (sk bigint primary key, ${columns})`);
  gate.release();
  await resultOf(handle);
  expect(probes.seen('plan.committed')).toHaveLength(2);
  return handle;
});

record('lost-staging', async () => {
  const { handle, gate } = await heldAt(loader, input(loader, 'a').spec, 'stage.committed');
  const [table] = await loader.db.stagingTables();
  await loader.db.query(`truncate gapfree.${table}`);
  gate.release();
  await resultOf(handle);
  expect(probes.seen('publish.partitionLost')).toHaveLength(1);
  return handle;
});

record('failure', async () => {
  await loader.db.query('create table t (sk bigint primary key, batch text, n date, memo text)');
  const handle = await loader.start(input(loader, 'a').spec);
  expect((await failureOf(handle)).code).toBe('BAD_VALUE');
  return handle;
});

record('cancellation', async () => {
  const { handle } = await heldAt(loader, input(loader, 'a').spec, 'stage.started');
  await handle.cancel();
  await expect(handle.result()).rejects.toThrow('cancelled');
  return handle;
});

const overlapped = async () => {
  await loader.db.query(`create table t (sk bigint primary key, ${columns})`);
  return { ...input(loader, 'a', 'b', 'c').spec, parallelism: 2 };
};

record('early-publish', async () => {
  const handle = await loader.start(await overlapped());
  await resultOf(handle);
  expect(probes.seen('publish.gaveWay')).toEqual([]);
  return handle;
});

record('early-publish-gave-way', async () => {
  const { handle, gate } = await heldAt(loader, await overlapped(), 'stage.started');
  await probes.waitFor('stage.committed', {}, 2);
  gate.release();
  await resultOf(handle);
  expect(probes.seen('publish.gaveWay')).toHaveLength(1);
  return handle;
});

/** Saves a pipeline and its second load, which has waited staged until `disturb` ran. */
function recordPipeline(name, atomic, states, disturb) {
  test(name, async () => {
    const loads = [rowsInto('a', 1), rowsInto('b', 1), rowsInto('b', 2)];
    const { handle, gate } = await heldPipeline(loader, { atomic, loads }, 'stage.started');
    const third = atomic ? 'staged' : 'pending';
    const [, { workflowId }] = await untilStates(handle, 'staging', 'staged', third);
    await disturb(gate, handle);
    await handle.result().catch(() => {});
    await untilStates(handle, ...states);
    await save(name, handle);
    await save(`${name}-load`, loader.client.workflow.getHandle(workflowId));
  });
}

const allPublished = Array(3).fill('published');

recordPipeline('pipeline', false, allPublished, (gate) => gate.release());

recordPipeline('pipeline-failure', false, ['failed', 'cancelled', 'skipped'], (gate) =>
  gate.fail(new Error('A fault')),
);

recordPipeline('pipeline-atomic', true, allPublished, async (gate) => {
  for (const table of await loader.db.stagingTables()) {
    await loader.db.query(`truncate gapfree.${table}`);
  }
  await loader.db.query('create table b (sk bigint primary key, n int)');
  gate.release();
});

recordPipeline('pipeline-cancellation', true, Array(3).fill('cancelled'), (_, handle) =>
  handle.cancel(),
);

const hooks = { after: 'tell', onFailure: 'tell' };

function archivingSpec(name) {
  loader.write(`drop/${name}.csv`, 'n\n1\n');
  return { source: { files: 'drop', archiveTo: 'done' }, table: 't' };
}

record('archive-and-hooks', async () => {
  const handle = await loader.start({ ...archivingSpec('load'), ...hooks });
  expect(await resultOf(handle)).toMatchObject({ files: { archived: 1 }, warnings: [] });
  return handle;
});

record('pipeline-archive-and-hooks', async () => {
  const pipeline = { atomic: true, loads: [archivingSpec('pipeline')], ...hooks };
  const handle = await startPipeline(loader, pipeline);
  expect((await resultOf(handle)).loads[0].files.archived).toBe(1);
  return handle;
});

record('refusal', async () => {
  const handle = await loader.start({ table: 't', ...hooks });
  expect((await failureOf(handle)).code).toBe('INVALID_SPEC');
  return handle;
});

record('pipeline-refusal', async () => {
  const handle = await startPipeline(loader, {
    loads: [rowsInto('a', 1), { table: 'b' }],
    ...hooks,
  });
  expect((await failureOf(handle)).code).toBe('INVALID_SPEC');
  return handle;
});
