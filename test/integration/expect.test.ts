import { expect, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import { useShop } from '../support/cursor-source.js';

const transforms = {
  twice: {
    columns: { id: 'integer', half: 'numeric' },
    row: ({ id, qty }) => [1, 2].map(() => ({ id, half: Number(qty) / 2 })),
  },
};
const shop = useShop({ transforms });
const { loader } = shop;
const { load, failure, write } = loader;
const lines = (...all) => `${all.join('\n')}\n`;
const table = () => loader.db.value(`select string_agg(t::text, ' ' order by sk) from t`);
const exists = () => loader.db.value(`select to_regclass('t') is not null`);

/** What failed, a line for each. */
const linesOf = ({ code, problem }) => {
  expect(code, problem).toBe('EXPECTATION_FAILED');
  const [, ...unmet] = problem.replaceAll(`${loader.folder}/`, '').split('\n  expect.');
  return unmet;
};
const unmet = async (spec) => linesOf(await failure({ table: 't', ...spec }));
const foreseen = async (spec) =>
  linesOf((await load({ table: 't', ...spec, dryRun: true })).preview.wouldFail);

function writeTwo() {
  write('a.csv', lines('id,qty,amount', '1,1,0.10', '2,2,0.20'));
  write('b.csv', lines('id,qty,amount', '3,-3,', '2,2,9007199254740993.01'));
  return '*.csv';
}
const repeated =
  'unique: expected each "id" once, found "2" in 2 rows (first at a.csv, line 3; last at b.csv, line 3)';

test.each([
  [{ files: 3 }, 'files: expected 3, found 2'],
  [{ files: { max: 1 } }, 'files: expected at most 1, found 2'],
  [{ rows: { min: 1000 } }, 'rows: expected at least 1,000, found 4'],
  [{ rows: { min: 1, max: 3 } }, 'rows: expected 1 to 3, found 4'],
  [
    { sums: { amount: '9007199254740993.30' } },
    'sums.amount: expected 9007199254740993.30, found 9007199254740993.31',
  ],
  [{ unique: 'id' }, repeated],
])('%j fails, and leaves nothing behind', async (given, line) => {
  const source = writeTwo();
  expect(await unmet({ source, expect: given })).toEqual([line]);
  expect(await exists()).toBe(false);
  const holds = {
    files: 2,
    rows: { min: 4, max: 4 },
    sums: { amount: '9007199254740993.310', qty: 2 },
    unique: ['id', 'amount'],
  };
  expect(await load({ source, table: 't', expect: holds })).toMatchObject({ lastKey: '4' });
});

test('a load stops as early as it can, and a dry run names everything', async () => {
  const source = writeTwo();
  const late = { sums: { qty: 1, id: 8 }, unique: ['id'] };
  const early = await failure({ source, table: 't', expect: { files: 1, rows: 1, ...late } });
  expect(loader.probes.seen('plan.committed')).toEqual([]);
  expect(early.remedy).toContain('before it could check rows, sums, unique');
  expect(await unmet({ source, expect: { rows: 1, ...late } })).toEqual([
    'rows: expected 1, found 4',
  ]);
  expect(loader.probes.seen('stage.started')).toEqual([]);
  const ofRows = ['sums.qty: expected 1, found 2', repeated];
  expect(await unmet({ source, expect: late })).toEqual(ofRows);
  expect(await foreseen({ source, expect: { files: 1, rows: 1, ...late } })).toEqual([
    'files: expected 1, found 2',
    'rows: expected 1, found 4',
    ...ofRows,
  ]);
});

test.each([
  {},
  { key: { orderBy: ['id'] } },
  { mode: 'replace' },
  { mode: 'replace', replace: { column: 'id', from: 0, to: 9 } },
  { mode: 'merge', merge: { naturalKey: 'id' } },
  { mode: 'dimension', dimension: { naturalKey: 'id', history: 'all' } },
])('with %j, a row that fails values is a bad row, and the keys close up', async (fields) => {
  const source = write('a.csv', lines('id,qty,kind', '1,1,a', '2,-2,a', '3,,a', '1,4,x', '5,5,b'));
  const values = { qty: { min: 0 }, kind: ['a', 'b'] };
  const spec = { source, table: 't', ...fields, expect: { values } };
  const refused = { code: 'BAD_ROW', line: 3, column: 'qty' };
  expect(await failure(spec)).toMatchObject(refused);
  expect((await load({ ...spec, dryRun: true })).preview.wouldFail).toMatchObject(refused);
  expect(await failure({ ...spec, maxRejects: 2 })).toMatchObject({ code: 'TOO_MANY_REJECTS' });
  expect(await unmet({ ...spec, maxRejects: 3, expect: { values, sums: { qty: 8 } } })).toEqual([
    'sums.qty: expected 8, found 6',
  ]);

  const all = { values, rows: 5, sums: { qty: 6 }, unique: 'id' };
  const { loadId, rows } = await load({ ...spec, maxRejects: 3, expect: all });
  expect(rows).toMatchObject({ read: 5, inserted: 2, rejected: 3 });
  expect(await loader.db.value(`select string_agg(sk || ':' || id, ' ' order by sk) from t`)).toBe(
    '1:1 2:5',
  );
  expect(await traceKey(shop.ledger, { table: 't' }, '2')).toMatchObject({ row: 5 });
  const rejects = await readRejects(shop.ledger, loadId, { limit: 9 });
  expect(rejects.map(({ line, reason }) => `${line} ${reason}`)).toEqual([
    '3 "-2" does not meet expect.values, which asks for {"min":0}.',
    '4 An empty value does not meet expect.values, which asks for {"min":0}.',
    '5 "x" does not meet expect.values, which asks for ["a","b"].',
  ]);
});

test('a bad row is not taken for an absent one, and a row that deletes needs no values', async () => {
  const merge = { naturalKey: 'id', onAbsent: 'delete', deletedWhen: { op: 'D' } };
  const spec = { table: 't', mode: 'merge', merge, exclude: ['op'], maxRejects: 1 };
  await load({ ...spec, source: write('a.csv', lines('id,qty,op', '1,1,I', '2,2,I', '3,3,I')) });
  const source = write('b.csv', lines('id,qty,op', '1,1,U', '2,-2,U', '3,,D'));
  await load({ ...spec, source, expect: { values: { qty: { min: 0 } } } });
  expect(await table()).toBe('(1,1,1) (2,2,2)');
});

test.each([
  ['a new table', false],
  ['an existing table', true],
])('a large append to %s is checked too', async (_, existing) => {
  if (existing) await loader.db.query('create table t (sk int primary key, id int, n numeric)');
  const rows = Array.from({ length: 2000 }, (_, at) => `${at % 1998},0.1`);
  const source = write('a.csv', lines('id,n', ...rows));
  const spec = { source, table: 't', partitionBytes: 4000, parallelism: 1 };
  const columns = { n: { type: 'numeric' } };
  for (const given of [{ rows: 1 }, { sums: { n: 1 } }])
    expect(await unmet({ ...spec, columns, expect: given })).toHaveLength(1);
  expect(await unmet({ ...spec, expect: { unique: 'id' } })).toEqual([
    'unique: expected each "id" once, found "0" in 2 rows (first at a.csv, line 2; last at a.csv, line 2000), and 1 other repeated value',
  ]);
  const result = await load({ ...spec, columns, expect: { sums: { n: 200 } } });
  expect(result).toMatchObject({ firstKey: '1', lastKey: '2000' });
});

test('a load with nothing to read is checked too', async () => {
  const source = write('a.csv', lines('id', '1'));
  const given = { files: { min: 1 }, rows: { min: 1 }, sums: { id: 1 } };
  const none = ['rows: expected at least 1, found 0', 'sums.id: expected 1, found 0'];
  const noFile = 'files: expected at least 1, found 0';
  const empty = write('empty.csv', '');
  const check = async (spec, expected) => {
    expect(await unmet({ ...spec, expect: given })).toEqual(expected);
    expect(await foreseen({ ...spec, expect: given })).toEqual(expected);
  };
  await check({ source: empty }, none);
  await load({ source, table: 't', expect: given });
  await check({ source }, [`${noFile} (and 1 skipped)`, ...none]);
  await check({ source: empty }, none);
  await check({ source: write('header.csv', 'id\n') }, none);
  await check({ source: 'no*.csv', allowEmpty: true }, [noFile, ...none]);
  await check({ source: 'no*.csv', allowEmpty: true, mode: 'replace' }, [noFile, ...none]);
  const modest = { rows: { max: 9 }, sums: { id: '0.00' }, unique: 'id', values: { id: 1 } };
  expect(await load({ source, table: 't', expect: modest })).toMatchObject({ status: 'no-op' });
  await load({ source: empty, table: 't', expect: modest });
  expect(await table()).toBe('(1,1)');
});

test.each([
  {},
  { mode: 'merge', merge: { naturalKey: 'id' } },
  { mode: 'dimension', dimension: { naturalKey: 'id' } },
])('with %j, a cursor must bring new rows, and a failure leaves it alone', async (fields) => {
  const spec = (given) => shop.spec('at', { ...fields, expect: given });
  const some = spec({ files: { min: 1 }, rows: { min: 1 } });
  await shop.add([1, 1], [2, 2]);
  expect(await unmet(spec({ sums: { id: 4 } }))).toEqual(['sums.id: expected 4, found 3']);
  await load(some);
  const none = ['files: expected at least 1, found 0', 'rows: expected at least 1, found 0'];
  expect(await unmet(some)).toEqual(none);
  expect(await foreseen(some)).toEqual(none);
  await shop.add([3, 2]);
  await load(some);
  expect(await shop.ids()).toEqual([1, 2, 3]);
});

test('given, renamed and excluded columns can be named, and where comes first', async () => {
  await loader.db.query('create table t (sk int primary key, price real, day int, one int)');
  write('d_1.csv', lines('No,Unit Price,keep', '1,0.1,y', '2,0.2,y', '2,5,n'));
  write('d_2.csv', lines('No,Unit Price,keep', '1,0.4,y', ',0,y', ',0,y'));
  const columns = {
    price: { from: 'Unit Price' },
    day: { fromPath: 'd_{}.csv' },
    one: { value: 1 },
  };
  const spec = { source: 'd_*.csv', table: 't', columns, exclude: ['No'], where: { keep: 'y' } };
  const given = { rows: 6, sums: { price: '0.7', one: 5 }, unique: ['day', 'No'] };
  expect(await failure({ ...spec, expect: { values: { day: 1 } } })).toMatchObject({ line: 2 });
  expect((await load({ ...spec, expect: given })).rows).toMatchObject({ inserted: 5, dropped: 1 });
});

test('with a transform, its output is checked', async () => {
  const source = write('a.csv', lines('id,qty', '1,3', '2,-4'));
  const spec = { source, table: 't', transform: { name: 'twice' } };
  expect(await unmet({ ...spec, expect: { rows: 2, sums: { half: 0 }, unique: 'id' } })).toEqual([
    'sums.half: expected 0, found -1.0',
    'unique: expected each "id" once, found "1" in 2 rows (which the transform made of a.csv, line 2), and 1 other repeated value',
  ]);
  await load({ ...spec, maxRejects: 2, expect: { values: { half: { min: 0 } } } });
  expect(await table()).toBe('(1,1,1.5) (2,1,1.5)');
});

test('a row that fails values infers no member', async () => {
  const dimension = { table: 'd', mode: 'dimension', dimension: { naturalKey: 'code' } };
  await load({ ...dimension, source: write('d.csv', lines('code', 'a')) });
  await load({
    source: write('a.csv', lines('code,qty', 'b,-1', 'c,1', 'a,2')),
    table: 't',
    lookups: [{ column: 'd_sk', dimension: 'd', match: { code: 'code' }, onMissing: 'infer' }],
    maxRejects: 1,
    expect: { values: { qty: { min: 0 } }, unique: 'code', sums: { qty: 3 } },
  });
  expect(await loader.db.value(`select string_agg(code, ' ' order by sk) from d`)).toBe('a c');
  expect(await loader.db.value(`select string_agg(d_sk::text, ' ' order by sk) from t`)).toBe(
    '2 1',
  );
});

test.each([
  [{ sums: { amout: 1 } }, 'COLUMN_MISMATCH', /"amout", which expect.sums.amout names.*"amount"/s],
  [{ unique: ['id', 'no'] }, 'COLUMN_MISMATCH', /no column "no", which expect.unique\[1\]/],
  [{ values: { no: 1 } }, 'COLUMN_MISMATCH', /no column "no", which expect.values.no/],
  [{ values: { id: 'x' } }, 'COLUMN_MISMATCH', /"expect.values.id" has the value "x"/],
  [{ sums: { note: 1 } }, 'BAD_VALUE', /line 2, column "note"/],
  [{ rows: { min: 2, max: 1 } }, 'INVALID_SPEC', /expect.rows.*min above max/],
  [{ sums: { id: '1,5' } }, 'INVALID_SPEC', /expect.sums.id.*plain number/],
  [{ sums: { id: 0.1 + 0.2 } }, 'INVALID_SPEC', /expect.sums.id.*as a string/],
])('%j is a clear error', async (given, code, message) => {
  const source = write('a.csv', lines('id,amount,note', '1,2,x'));
  const error = await failure({ source, table: 't', expect: given });
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
});

test.each([
  ['dates', { min: '2031-01-01' }, ['2031-03-30', '30.03.2030', 'soon']],
  ['numbers in quotes', { min: '9' }, ['10', '1', 'many']],
])('a range of %s is not judged by bytes in a column of text', async (_, range, values) => {
  write('a.csv', lines('id,v', ...values.map((value, id) => `${id},${value}`)));
  const spec = { source: 'a.csv', table: 't', maxRejects: 2 };
  await load({ ...spec, expect: { values: { v: range } } });
  await load({ ...spec, table: 'chosen', where: { v: range } });
  await loader.db.query(`create table merged (sk bigint primary key, id int, v text)`);
  const merge = { naturalKey: 'id', deletedWhen: { v: range } };
  await load({ ...spec, table: 'merged', mode: 'merge', merge });
  const kept = (name) => loader.db.rows(`select v from ${name}`);
  expect(await Promise.all(['t', 'chosen', 'merged'].map(kept))).toEqual(
    [0, 0, 1].map((at) => [[values[at]]]),
  );
});
