// The parts of a night's work, tried together.
import { randomUUID } from 'node:crypto';
import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { Schedules } from '../../client/schedules.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { openDatabase } from '../../warehouse/database.js';
import { readTableStatus } from '../../warehouse/ledger/table-status.js';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import { rowsInto, startPipeline } from '../support/pipelines.js';

const tell = vi.fn();
const loader = useLoader({ hooks: { tell } });
const { write, probes, folder } = loader;
const told = () => tell.mock.calls.map(([event]) => event);
const start = (pipeline) => startPipeline(loader, pipeline);
const dropped = () => readdirSync(join(folder, 'drop'));

let schema = '';
beforeEach(async () => {
  tell.mockReset();
  schema = `s${randomUUID().slice(0, 8)}`;
  await loader.db.query(`create schema ${schema}`);
});

function ledger() {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  return db;
}

/** What the worker's gauges and `gapfree tables` are made from. */
const statuses = async () =>
  (await readTableStatus(ledger())).filter(({ table }) => table.startsWith(schema));

const variable = (name) => `\${${name}}`;

const night = (atomic, more = {}) => ({
  name: 'night',
  atomic,
  vars: { schema, least: 9 },
  after: 'tell',
  onFailure: 'tell',
  loads: [
    {
      source: 'shops.csv',
      table: `${variable('schema')}.shops`,
      mode: 'dimension',
      dimension: { naturalKey: 'shop' },
      expect: { unique: 'shop' },
    },
    {
      source: { files: 'drop', archiveTo: 'done' },
      table: `${variable('schema')}.sales`,
      columns: { region: { fromPath: 'sales-{}.csv' }, feed: { value: variable('schema') } },
      where: { qty: { min: variable('least') } },
      lookups: [
        { column: 'shop_key', dimension: `${variable('schema')}.shops`, match: { shop: 'shop' } },
      ],
      expect: { files: 1, sums: { qty: 30 }, values: { region: ['north', 'south'] } },
    },
  ],
  ...more,
});

function deliver(qty = 20) {
  write('shops.csv', 'shop\nash\nelm\n');
  write('drop/sales-north.csv', `shop,qty\nelm,10\nash,1\nash,${qty}\n`);
}

test.each([true, false])(
  'a night is rehearsed, scheduled and undone (atomic: %s)',
  async (atomic) => {
    deliver();
    const rehearsed = await resultOf(await start(night(atomic, { dryRun: true })));
    expect(rehearsed.loads.map(({ rows }) => rows.inserted)).toEqual([2, 2]);
    expect(rehearsed.loads[1].preview.wouldFail).toBeFalsy();
    expect([dropped(), told(), await statuses()]).toEqual([['sales-north.csv'], [], []]);

    const schedules = new Schedules(loader.client, loader.taskQueue);
    await schedules.create(schema, night(atomic), { every: '36500d' });
    onTestFinished(() => loader.client.schedule.getHandle(schema).delete());
    await schedules.trigger(schema);
    await vi.waitFor(() => expect(told()).toHaveLength(1), { timeout: 60_000 });
    expect(told()[0]).toMatchObject({ publishedTables: [`${schema}.shops`, `${schema}.sales`] });
    const sales = () =>
      loader.db.rows(
        `select sk::int, shop_key::int, region, feed from ${schema}.sales order by sk`,
      );
    const published = [
      [1, 2, 'north', schema],
      [2, 1, 'north', schema],
    ];
    expect([await sales(), dropped()]).toEqual([published, []]);
    const fresh = {
      status: 'ok',
      lastSuccessAt: expect.any(String),
      lastPublished: { rowsInserted: 2, seconds: expect.any(Number) },
      openLoads: 0,
    };
    expect(await statuses()).toMatchObject([fresh, fresh]);

    await undoLoad(ledger(), told()[0].result.loads[1].loadId);
    expect(await sales()).toEqual([]);
    const [archived] = readdirSync(join(folder, 'done'));
    renameSync(join(folder, 'done', archived), join(folder, 'drop/sales-north.csv'));
    await resultOf(await start(night(atomic)));
    expect([await sales(), dropped()]).toEqual([published, []]);
  },
);

test('an unmet expectation keeps every table and file as it was, and is told', async () => {
  deliver(21);
  const rehearsed = await resultOf(await start(night(true, { dryRun: true })));
  expect(rehearsed.loads[1].preview.wouldFail.code).toBe('EXPECTATION_FAILED');
  const { problem } = await failureOf(await start(night(true)));
  expect(problem).toMatch(/^Load 2 of 2.*expected 30, found 31/s);
  expect(await loader.db.exists(`${schema}.shops`)).toBe(false);
  expect([dropped(), told()]).toMatchObject([['sales-north.csv'], [{ event: 'onFailure' }]]);
  expect((await statuses())[0]).toMatchObject({ lastFailure: { code: 'EXPECTATION_FAILED' } });
});

test('a refused pipeline shows as a failure of each of its tables, unless it is a dry run', async () => {
  const loads = [...night(true).loads, rowsInto(`${schema}.${variable('unknown')}`, 1)];
  await failureOf(await start(night(true, { loads, dryRun: true })));
  expect(await statuses()).toEqual([]);
  await failureOf(await start(night(true, { loads })));
  const lastFailure = { code: 'INVALID_SPEC', message: expect.stringContaining('"unknown"') };
  expect(await statuses()).toMatchObject([
    { table: `${schema}.sales`, status: 'failed', lastFailure },
    { table: `${schema}.shops`, status: 'failed', lastFailure },
  ]);
  expect(told()).toMatchObject([{ event: 'onFailure' }]);
});

test.each([
  [true, ['fulfilled', 'rejected']],
  [false, ['fulfilled', 'fulfilled']],
])('keys in opposite order do not hold each other up (atomic: %s)', async (atomic, endings) => {
  const [a, b] = ['a', 'b'].map((name) => ({
    ...rowsInto(`${schema}.${name}`, 1),
    idempotencyKey: 'monday',
  }));
  const gates = [a, b].map(() => probes.holdOnce('stage.started'));
  const handles = await Promise.all([
    start({ atomic, loads: [a, b] }),
    start({ atomic, loads: [b, a] }),
  ]);
  await Promise.all(gates.map(({ reached }) => reached));
  for (const gate of gates) gate.release();
  const settled = await Promise.allSettled(handles.map((handle) => handle.result()));
  expect(settled.map(({ status }) => status)).toEqual(endings);
  if (atomic) expect((await failureOf(handles[1])).code).toBe('IDEMPOTENCY_CONFLICT');
  for (const { table } of [a, b]) expect(await loader.db.rows(`table ${table}`)).toHaveLength(1);
});
