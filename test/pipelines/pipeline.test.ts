import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { NativeConnection, Worker } from '@temporalio/worker';
import { describe, expect, inject, test } from 'vitest';
import { columns, input } from '../integration/faults/races.js';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import {
  heldPipeline,
  loadsOf,
  rowsInto,
  startPipeline,
  statesOf,
  untilStates,
} from '../support/pipelines.js';

const sourceConnections = new Map();
const loader = useLoader({ sourceConnections });
const { probes } = loader;

const run = async (pipeline) => (await resultOf(await startPipeline(loader, pipeline))).loads;
const held = (pipeline, point, at?) => heldPipeline(loader, pipeline, point, at);
const abc = [rowsInto('a', 1), rowsInto('b', 1, 2), rowsInto('c', 1, 2, 3)];
const missing = { table: 'missing', source: 'missing.csv' };

const customers = {
  ...rowsInto('customers', 7, 8),
  mode: 'dimension',
  dimension: { naturalKey: 'n' },
};
const sales = {
  ...rowsInto('sales', 8, 7, 8),
  lookups: [{ column: 'customer', dimension: 'public.customers', match: { n: 'n' } }],
};

const tables = () =>
  loader.db.value(`select coalesce(string_agg(tablename, ' ' order by tablename), '')
    from pg_tables where schemaname = 'public'`);

const ledgerOf = (loadId) =>
  loader.db.value(
    `select concat_ws(': ', state, error::jsonb ->> 'problem') from gapfree.loads where id = $1`,
    [loadId],
  );

async function expectNothingLeft(handle) {
  expect(await loader.db.stagingTables()).toEqual([]);
  for (const { workflowId, loadId } of await loadsOf(handle)) {
    if (!workflowId) continue;
    expect(await ledgerOf(loadId)).not.toBe('open');
    const { status } = await loader.client.workflow.getHandle(workflowId).describe();
    expect(status.name).not.toBe('RUNNING');
  }
}

async function detailsOf(handle) {
  return (await handle.query('__temporal_workflow_metadata')).currentDetails;
}

describe('a pipeline', () => {
  test('stages side by side, and publishes in the listed order', async () => {
    const { handle, gate } = await held({ name: 'a_*night', loads: abc }, 'stage.started');
    const loads = await untilStates(handle, 'staging', 'staged', 'staged');
    expect(await tables()).toBe('');
    expect(await detailsOf(handle)).toContain(
      '2. public.b: **Staged, and waiting for other loads**',
    );
    gate.release();

    const result = await resultOf(handle);
    expect(result.loads.map(({ table, lastKey }) => `${table} ${lastKey}`)).toEqual([
      'public.a 1',
      'public.b 2',
      'public.c 3',
    ]);
    const idsOf = (some) => some.map(({ loadId }) => loadId);
    expect(idsOf(probes.seen('publish.committed'))).toEqual(idsOf(loads));
    expect(await detailsOf(handle)).toMatch(
      /^Pipeline a\\_\\\*night of 3 loads\n\n\*\*Done\*\*\n\n1\. public.a: \*\*Published\*\* 1 row/,
    );
    await expectNothingLeft(handle);
  });

  test('stages no more than four loads at once', async () => {
    const loads = [...'abcde'].map((table) => rowsInto(table, 1));
    const gates = loads.slice(1).map(() => probes.holdOnce('stage.started'));
    const handle = await startPipeline(loader, { loads });
    await Promise.all(gates.map(({ reached }) => reached));
    expect(await statesOf(handle)).toEqual([...Array(4).fill('staging'), 'pending']);
    for (const gate of gates) gate.release();
    expect((await resultOf(handle)).loads).toHaveLength(5);
  });

  test('starts a load after those of its table and its dimensions, however they are spelt', async () => {
    sourceConnections.set('own', loader.db.url);
    const copy = { table: 'copy', source: { connection: 'own', query: 'select n from a' } };
    const again = { ...customers, ...rowsInto('Public.Customers', 9) };
    const loads = [customers, again, sales, abc[0], copy];
    const { handle, gate } = await held({ loads }, 'stage.started');
    await untilStates(handle, 'staging', 'pending', 'pending', 'staged', 'pending');
    gate.release();
    expect((await resultOf(handle)).loads.map(({ lastKey }) => lastKey)).toEqual([...'23311']);
    expect(await loader.db.value('select array_agg(customer::int order by sk) from sales')).toEqual(
      [2, 1, 2],
    );
  });

  test('publishes early only in its turn', async () => {
    await loader.db.query(`create table t (sk bigint primary key, ${columns})`);
    const large = { ...input(loader, 'x', 'y', 'z').spec, parallelism: 2 };
    const { handle, gate } = await held({ loads: [abc[0], large] }, 'stage.started');
    await untilStates(handle, 'staging', 'staged');
    expect(await loader.db.value('select count(*)::int from t')).toBe(0);
    gate.release();
    expect((await resultOf(handle)).loads[1].lastKey).toBe('30');
  });

  test('finishes the loads before a failure, and ends those after it', async () => {
    const loads = [abc[0], rowsInto('b', 1), abc[2], rowsInto('b', 2)];
    const { handle, gate } = await held({ loads }, 'stage.started', 1);
    await untilStates(handle, 'published', 'staging', 'staged', 'pending');
    gate.fail(new Error('Out of luck'));

    const { cause } = await handle.result().catch((error) => error);
    const [error, before] = cause.details;
    const progress = await untilStates(handle, 'published', 'failed', 'cancelled', 'skipped');
    expect(error).toMatchObject({
      code: 'INTERNAL',
      loadId: progress[1].loadId,
      problem: 'Load 2 of 4, into public.b: Unexpected error: Out of luck',
      outcome: 'Published: public.a. Not published: public.b, public.c, public.b.',
    });
    expect(before.loads).toMatchObject([{ table: 'public.a', status: 'published' }]);
    expect(await ledgerOf(progress[2].loadId)).toMatch(/^abandoned: .* load into public.b failed/);
    expect(await tables()).toBe('a');
    await expectNothingLeft(handle);
  });

  test('publishes an earlier load although a later one failed first', async () => {
    const { handle, gate } = await held({ loads: [abc[0], missing] }, 'stage.started');
    await untilStates(handle, 'staging', 'failed');
    gate.release();
    expect(await failureOf(handle)).toMatchObject({ code: 'NO_FILES' });
    expect(await tables()).toBe('a');
  });

  test.each([
    [{ loads: [sales, customers] }, 'INVALID_SPEC', 'which only load 2 fills'],
    [{ loads: [abc[0], { ...abc[1], connection: 'far' }] }, 'UNKNOWN_CONNECTION', 'Load 2 of 2'],
    [[abc[0], { ...abc[1], transform: { name: 'x' } }], 'UNKNOWN_TRANSFORM', 'Load 2 of 2'],
    [undefined, 'INVALID_SPEC', 'The pipeline is not valid'],
  ])('runs none of %j', async (pipeline, code, text) => {
    expect(await failureOf(await startPipeline(loader, pipeline))).toMatchObject({
      code,
      problem: expect.stringContaining(text),
      outcome: 'None of the pipeline was run.',
    });
    expect(probes.seen('plan.beforeCommit')).toEqual([]);
    expect(probes.seen('abandon.committed')).not.toEqual([]);
  });
});

test('a bare list runs one load after another, until one fails', async () => {
  const { handle, gate } = await held([abc[0], abc[1], missing, abc[2]], 'stage.started');
  expect(await statesOf(handle)).toEqual(['staging', 'pending', 'pending', 'pending']);
  gate.release();
  expect((await failureOf(handle)).outcome).toBe('Published: a, b. Not published: missing, c.');
  expect(await statesOf(handle)).toEqual(['published', 'published', 'failed', 'skipped']);
});

test('a parent workflow gets the result or the error', async () => {
  const connection = await NativeConnection.connect({ address: inject('temporalAddress') });
  const workflowsPath = fileURLToPath(new URL('../support/parent-workflow.ts', import.meta.url));
  const taskQueue = randomUUID();
  const worker = await Worker.create({ connection, taskQueue, workflowsPath });
  const args = [[{ loads: [abc[0]] }, [missing]], loader.taskQueue];
  const outcomes = await worker
    .runUntil(
      loader.client.workflow.execute('runPipelines', { taskQueue, workflowId: taskQueue, args }),
    )
    .finally(() => connection.close());
  expect(outcomes).toEqual([['public.a'], 'NO_FILES']);
});

describe.each([false, true])('with atomic: %s', (atomic) => {
  test('a cancellation ends every load', async () => {
    const { handle } = await held({ atomic, loads: abc }, 'stage.started');
    await untilStates(handle, 'staging', 'staged', 'staged');
    await handle.cancel();
    await expect(handle.result()).rejects.toThrow('cancelled');
    await untilStates(handle, 'cancelled', 'cancelled', 'cancelled');
    expect(await tables()).toBe('');
    await expectNothingLeft(handle);
  });

  test('a load that is terminated is abandoned', async () => {
    const { handle, gate } = await held({ atomic, loads: abc }, 'stage.started');
    const [, { workflowId }] = await untilStates(handle, 'staging', 'staged', 'staged');
    await loader.client.workflow.getHandle(workflowId).terminate();
    if (!atomic) await untilStates(handle, 'staging', 'failed', 'cancelled').then(gate.release);
    expect(await failureOf(handle)).toMatchObject({ code: 'ABANDONED' });
    expect(await tables()).toBe(atomic ? '' : 'a');
    await expectNothingLeft(handle);
  });

  test('its loads give up when it is terminated', async () => {
    const { handle } = await held({ atomic, loads: abc.slice(0, 2) }, 'stage.started');
    const loads = await untilStates(handle, 'staging', 'staged');
    await handle.terminate();
    for (const { workflowId, loadId } of loads) {
      const child = loader.client.workflow.getHandle(workflowId);
      await expect(child.result()).rejects.toThrow('cancelled');
      expect(await ledgerOf(loadId)).toMatch(/^abandoned/);
    }
  });
});

describe('an atomic pipeline', () => {
  const atomic = (...loads) => ({ atomic: true, loads });

  test('commits once, also beside a load with nothing new', async () => {
    const loads = await run(
      atomic(abc[0], { ...missing, source: '*.csv', allowEmpty: true }, abc[1]),
    );
    expect(loads.map(({ status }) => status)).toEqual(['published', 'no-op', 'published']);
    const commits = `select count(distinct xmin::text)::int from pg_class where relname in ('a', 'b')`;
    expect(await loader.db.value(commits)).toBe(1);
    expect(await loader.db.stagingTables()).toEqual([]);
  });

  test('closes more loads than it releases at once', async () => {
    const loads = Array.from({ length: 34 }, (_, at) => rowsInto(`t${at}`, 1));
    expect(await run(atomic(...loads))).toHaveLength(34);
    expect(await loader.db.stagingTables()).toEqual([]);
  });

  test('plans facts against a dimension that it creates, as its dry run does', async () => {
    const rehearsed = await run({ dryRun: true, loads: [customers, sales] });
    expect(await tables()).toBe('');
    const published = await run(atomic(customers, sales));
    expect(rehearsed.map(({ status }) => status)).toEqual(['dry-run', 'dry-run']);
    for (const loads of [rehearsed, published]) {
      expect(loads[1].lookups).toMatchObject([{ matched: 3 }]);
    }
  });

  test('blames the load that its publish fails on', async () => {
    await loader.db.query('create table b (sk bigint primary key, n int check (n < 2))');
    const handle = await startPipeline(loader, atomic(...abc));
    expect(await failureOf(handle)).toMatchObject({
      code: 'CONSTRAINT_VIOLATION',
      problem: expect.stringMatching(/^Load 2 of 3, into public.b/),
      outcome: 'Nothing was published to any table, and no key was used.',
    });
    expect(await statesOf(handle)).toEqual(['cancelled', 'failed', 'cancelled']);
    expect(await tables()).toBe('b');
    await expectNothingLeft(handle);
  });

  test('plans a stale load again, with those that build on it and no other', async () => {
    const { handle, gate } = await held(atomic(abc[0], abc[1], rowsInto('b', 3)), 'stage.started');
    const loads = await untilStates(handle, 'staging', 'staged', 'staged');
    await loader.db.query(
      `create table b (sk bigint primary key, n int); insert into b values (1, 0)`,
    );
    gate.release();
    expect((await resultOf(handle)).loads.map(({ lastKey }) => lastKey)).toEqual([...'134']);
    expect(loads.map(({ loadId }) => probes.seen('plan.committed', { loadId }).length)).toEqual([
      1, 2, 2,
    ]);
  });

  test('stages again what a crash has emptied', async () => {
    const { handle, gate } = await held(atomic(...abc), 'stage.started');
    await untilStates(handle, 'staging', 'staged', 'staged');
    for (const table of await loader.db.stagingTables())
      await loader.db.query(`truncate gapfree.${table}`);
    gate.release();
    expect((await resultOf(handle)).loads.map(({ lastKey }) => lastKey)).toEqual([...'123']);
    expect([probes.seen('plan.committed').length, probes.seen('stage.committed').length]).toEqual([
      3, 5,
    ]);
  });

  test.each([
    ['its answer is lost', (_, gate) => gate.fail(new Error('The answer was lost'))],
    [
      'it is cancelled',
      (handle, gate) => handle.cancel().then(() => gate.fail(new Error('Too late'))),
    ],
  ])('reports a commit as published when %s', async (_, disturb) => {
    const gate = probes.holdOnce('publish.committed');
    const handle = await startPipeline(loader, atomic(...abc));
    await gate.reached;
    await disturb(handle, gate);
    expect((await resultOf(handle)).loads.map(({ lastKey }) => lastKey)).toEqual([...'123']);
    await expectNothingLeft(handle);
  });
});
