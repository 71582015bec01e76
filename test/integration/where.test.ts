import { expect, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { useShop } from '../support/cursor-source.js';

const shop = useShop();
const { loader } = shop;
const { load, failure, write } = loader;
const trace = (key) => traceKey(shop.ledger, { table: 't' }, key);
const table = () => loader.db.value(`select string_agg(t::text, ' ' order by sk) from t`);
const lines = (...all) => `${all.join('\n')}\n`;

const moments = [
  '2031-03-30 12:00',
  '2031-03-30T14:00:00+02:00',
  '2031-03-30 12:00:00.000001',
  '2031-03-30 11:30:00-0030',
  '2031-03-31',
  '0031-03-30',
  '9999-12-31 23:59:59.999999',
  '9999-12-31 23:59:59.999998',
];
const numbers = '0 -0.0 1 1.0 9 10 -1 -1.5 -1.55 -10 0.05 1e1 9007199254740992 9007199254740993';

test.each([
  ['numeric', numbers.split(' '), ['1.00', '-1.5', '9007199254740993']],
  ['real', ['0.1', '0.10', '2', '-3'], ['0.1']],
  ['timestamptz', moments, [moments[1], moments[6]]],
  ['date', ['2031-03-30', '2031-03-30 00:00', '2031-12-01', '1931-03-30'], ['2031-03-30']],
  ['time', ['09:00', '09:00:00.5', '10:00:00'], ['09:00:00']],
  ['text collate "C"', ['a', 'B', 'å', 'ab', '😀', '\uFFEE'], ['a', '\uFFEE']],
  ['char(3)', ['a', '"a "', 'b'], ['a']],
  ['boolean', ['yes', 'F', '1', 'off'], ['true']],
  ['size', ['small', 'large', 'medium'], ['medium']],
  ['uuid', ['A'.repeat(32), 'b'.repeat(32)], ['aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa']],
])('%s is compared as PostgreSQL compares it', async (type, values, operands) => {
  await loader.db.query(`create type size as enum ('small', 'medium', 'large');
    create table every (sk int primary key, n int, v ${type}); create table t (like every including all)`);
  const source = write('a.csv', lines('n,v', ...[...values, ''].map((v, n) => `${n},${v}`)));
  await load({ source, table: 'every' });
  const cases = operands.flatMap((operand) => [
    [{ not: [operand] }, `v is distinct from '${operand}'`],
    [{ min: operand }, `v >= '${operand}'`],
  ]);
  cases.push([{ max: operands[0] }, `v <= '${operands[0]}'`]);
  cases.push([[...operands, null], `v in (${operands.map((v) => `'${v}'`)}) or v is null`]);
  for (const [v, sql] of cases) {
    await load({ source, table: 't', mode: 'replace', where: { v } });
    expect(await loader.db.rows('select n from t order by sk'), sql).toEqual(
      await loader.db.rows(`select n from every where ${sql} order by sk`),
    );
  }
});

test('dropped rows use no key, and trace and rejects name the right records', async () => {
  await loader.db.query('create table t (sk int primary key, qty smallint, ip inet)');
  const rows = ['D,1,', 'X,junk,junk', 'D,2,', 'X,1,', 'D,3,junk', 'D,99999,', 'D,x,', 'D,4,'];
  write('a.csv', lines('kind,qty,ip', ...rows, 'TRAILER,8'));
  const result = await load({
    source: { files: 'a.csv', trailer: 'TRAILER,{rows}' },
    table: 't',
    where: { qty: { max: 9 }, kind: 'D' },
    maxRejects: 2,
  });
  expect(result.rows).toEqual({
    read: 8,
    inserted: 3,
    updated: 0,
    unchanged: 0,
    rejected: 2,
    dropped: 3,
  });
  expect(await table()).toBe('(1,1,) (2,2,) (3,4,)');
  expect(await Promise.all([1n, 2n, 3n].map(trace))).toMatchObject(
    [1, 3, 8].map((row) => ({ row })),
  );
  expect(
    await loader.db.rows(
      `select record->>'line', record->>'column' from gapfree.rejects where load_id = $1 order by ordinal`,
      [result.loadId],
    ),
  ).toEqual([
    ['6', 'ip'],
    ['8', 'qty'],
  ]);
});

test('many partitions make a table, and are published early into it', async () => {
  const all = Array.from({ length: 20_000 }, (_, at) => `${at + 1},${at % 2 ? 'yes' : 'no'}`);
  const spec = { table: 't', where: { keep: true }, exclude: ['keep'], partitionBytes: 40_000 };
  await load({ ...spec, parallelism: 2, source: write('a.csv', lines('n,keep', ...all)) });
  const source = write('b.csv', lines('n,keep', ...all, '0,no'));
  const stage = loader.probes.holdOnce('stage.started', { partition: 1 });
  const publish = loader.probes.holdOnce('publish.beforeLock');
  const loading = load({ ...spec, parallelism: 2, source });
  await Promise.all([stage.reached, publish.reached]);
  stage.release();
  publish.release();
  const { rows } = await loading;
  expect(rows).toMatchObject({ inserted: 10_000, dropped: 10_001 });
  const right = 'select count(*)::int from t where n = 2 * ((sk - 1) % 10000 + 1)';
  expect(await loader.db.value(right)).toBe(20_000);
  for (const key of [10_001, 14_097, 20_000]) {
    expect(await trace(BigInt(key))).toMatchObject({ file: source, row: 2 * (key - 10_000) });
  }
});

test('a changed file replaces only its own kept rows', async () => {
  const spec = { source: '.', table: 't', where: { n: { not: 0 } }, onChangedFile: 'replace' };
  write('a.csv', lines('n', 0, 1));
  write('b.csv', lines('n', 0, 2, 0, 3));
  await load(spec);
  write('b.csv', lines('n', 4, 0));
  await load(spec);
  expect(await table()).toBe('(1,1) (2,4)');
});

test('dropped rows neither widen a column nor count against the key’s type', async () => {
  await loader.db.query('create table t (sk smallint primary key, n smallint)');
  const source = write('a.csv', lines('n', 1, ...Array(40_000).fill(99_999)));
  const result = await load({ source, table: 't', where: { n: 1 }, widen: true });
  expect([await table(), result.warnings]).toEqual(['(1,1)', []]);
});

test('a range of dates reads dates, although a stray value makes the column text', async () => {
  const source = write('a.csv', lines('n,day', '1,30.03.2030', '2,30.03.2031', '3,soon'));
  const where = { day: { min: '2031-01-01' } };
  const { rows } = await load({ source, table: 't', where, exclude: ['day'], maxRejects: 1 });
  expect([await table(), rows.rejected]).toEqual(['(1,2)', 1]);
});

test.each([
  [{ nn: 1 }, 'The source has no column "nn", which where.nn names'],
  [{ n: 'x' }, '"where.n" has the value "x", which is not a valid integer'],
  [{ ip: '::1' }, '"where.ip" cannot compare values of the type inet'],
])('%j is refused', async (where, message) => {
  await loader.db.query('create table t (sk int primary key, n int, ip inet)');
  const error = await failure({ source: write('a.csv', 'n,ip\n1,::1\n'), table: 't', where });
  expect(error).toMatchObject({
    code: 'COLUMN_MISMATCH',
    message: expect.stringContaining(message),
  });
});

test('dropping every row warns, and empties no table', async () => {
  const spec = { source: write('a.csv', 'n\n1\n'), table: 't', where: { n: 2 } };
  const result = await load({ ...spec, dryRun: true });
  expect(result).toMatchObject({
    rows: { dropped: 1 },
    warningDetails: [{ code: 'ALL_ROWS_DROPPED' }],
  });
  await load({ ...spec, where: { n: 1 } });
  expect((await failure({ ...spec, mode: 'replace' })).code).toBe('NO_ROWS');
});

test.each([
  ['merge', { onAbsent: 'delete' }, 'true'],
  ['dimension', { onAbsent: 'close', history: 'all' }, 'is_current'],
])('with a cursor, a %s loses the rows that no longer meet it', async (mode, fields, live) => {
  const spec = shop.spec('at', {
    mode,
    [mode]: { naturalKey: ['shop', 'id'], ...fields },
    columns: { shop: { value: 'web' } },
    where: { note: 'a' },
  });
  await shop.add([1, 1, 'a'], [2, 2, 'a'], [3, 3, 'b'], [4, 4, 'a']);
  expect((await load(spec)).rows).toMatchObject({ inserted: 3, dropped: 1 });
  await shop.db.query(`update orders set note = 'b' where id = 1`);
  await load(spec);
  expect(await loader.db.rows(`select id from t where ${live} order by 1`)).toEqual([[2], [4]]);
});

test('an append’s cursor moves past dropped rows', async () => {
  const spec = shop.spec('at', { where: { note: 'a' } });
  await shop.add([1, 1, 'a'], [2, 2, 'b']);
  await load(spec);
  await shop.add([3, 2, 'a']);
  expect((await load(spec)).rows).toMatchObject({ read: 1, inserted: 1, dropped: 0 });
});
