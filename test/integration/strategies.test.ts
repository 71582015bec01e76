import { expect, onTestFinished, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { resultOf, useSteps } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const loader = useSteps();
const people = 'name,age\nAlice,18\nSitoi,22\nShitao,22\nTom,7\nDe,17\nApple,45\n';
const keyed = async () =>
  (await loader.db.rows(`select name || ' ' || sk from t order by sk`)).join();

function ledger() {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  return db;
}

test('ordered keys break ties by source order, and survive a rival and lost staging', async () => {
  await loader.db.query('create table t (sk int primary key, name text, age int)');
  const spec = { source: loader.write('a.csv', people), table: 't', partitionBytes: 20 };
  const { handle, gate } = await heldAt(
    loader,
    { ...spec, key: { orderBy: 'age' } },
    'publish.beforeCommit',
  );
  await loader.db.query(`select pg_terminate_backend(pid) from pg_stat_activity
    where datname = current_database() and state = 'idle in transaction'`);
  await loader.db.query(`truncate gapfree.${(await loader.db.stagingTables())[0]}`);
  gate.release();
  await resultOf(handle);
  expect(loader.probes.seen('publish.partitionLost')).toHaveLength(1);
  expect(await keyed()).toBe('Tom 1,De 2,Alice 3,Sitoi 4,Shitao 5,Apple 6');
  expect(await traceKey(ledger(), { table: 't' }, 2n)).toMatchObject({ row: 5 });
  expect(await verifyTable(ledger(), { table: 't' })).toMatchObject({ ok: true, gaps: [] });
  expect(await loader.db.stagingTables()).toEqual([]);
});

test('text is ordered by bytes, NULL comes last, and an excluded column may give the order', async () => {
  await loader.db.query('create table t (sk int primary key, name text collate "und-x-icu")');
  const source = loader.write('a.csv', 'name,Rank\nb,1\né,1\nx,\nB,1\nbad\nz,2\n');
  const key = { orderBy: ['Rank desc', { column: 'name' }], start: 0 };
  await loader.load({ source, table: 't', key, exclude: ['rank'], maxRejects: 1 });
  expect(await keyed()).toBe('z 0,B 1,b 2,é 3,x 4');
  expect(await traceKey(ledger(), { table: 't' }, 0n)).toMatchObject({ row: 6 });
});

test('ordered keys of many pages are each traced to their record', async () => {
  const rows = Array.from(
    { length: 10_000 },
    (_, at) => `${at + 1},${'x'.repeat((at * 37) % 300)}`,
  );
  const source = loader.write('a.csv', `n,pad\n${rows.join('\n')}\n`);
  await loader.load({ source, table: 't', key: { orderBy: 'pad' } });
  const [[ranges, right]] = await loader.db.rows(`
    select count(distinct first_key)::int, count(*)::int
    from gapfree.key_ranges join t on sk between first_key and last_key
    where ordinals[sk - first_key + 1] = n - 1`);
  expect([ranges, right]).toEqual([3, 10_000]);
});

test('dense keys may start at 0', async () => {
  await loader.load({ source: loader.write('a.csv', people), table: 't', key: { start: 0 } });
  expect(await keyed()).toBe('Alice 0,Sitoi 1,Shitao 2,Tom 3,De 4,Apple 5');
});

test('sparse keys rise across loads, also when one is overtaken, and verify explains the gaps', async () => {
  await loader.db.query('create table t (sk bigint primary key, name text)');
  for (const name of 'abc') loader.write(`${name}.csv`, `name\n${name}1\n${name}2\n`);
  const spec = { table: 't', key: { strategy: 'sparse', start: 0 }, partitionBytes: 11 };
  const { handle, gate } = await heldAt(loader, { ...spec, source: 'c.csv' }, 'stage.started');
  await loader.load({ ...spec, source: ['a.csv', 'b.csv'] });
  gate.release();
  await resultOf(handle);
  expect(await keyed()).toBe('a1 0,a2 1,b1 8589934592,b2 8589934593,c1 8589934594,c2 8589934595');
  const gaps = [{ cause: 'sparse', explained: true, keys: '8589934590' }];
  expect(await verifyTable(ledger(), { table: 't' })).toMatchObject({ ok: true, gaps });
  const origin = await traceKey(ledger(), { table: 't' }, 8589934593n);
  expect(origin).toMatchObject({ row: 2, file: expect.stringMatching(/b\.csv$/) });
});

test.each([
  [{ strategy: 'sparse' }, 'KEY_OVERFLOW'],
  [{ strategy: 'ordered' }, 'INVALID_SPEC'],
  [{ orderBy: 'aeg' }, 'COLUMN_MISMATCH'],
])('%j is refused before staging', async (key, code) => {
  await loader.db.query('create table t (sk int primary key, name text, age int)');
  const spec = { source: loader.write('a.csv', people), table: 't', partitionBytes: 20, key };
  expect(await loader.failure(spec)).toMatchObject({ code });
  expect(loader.probes.seen('stage.started')).toEqual([]);
});
