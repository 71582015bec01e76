import { expect, test, vi } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { openDatabase } from '../../warehouse/database.js';
import { useSteps } from '../support/steps.js';

const setUp = vi.fn();
const add = {
  columns: { total: 'integer' },
  setUp,
  row: ({ n, m }) => ({ total: Number(n) + Number(m) }),
};
const loader = useSteps({ transforms: { add } });
const pair = (left, right, rest = {}) => ({
  table: 't',
  source: { sideBySide: [left, right] },
  ...rest,
});
const lines = (from, to, line) =>
  Array.from({ length: to - from + 1 }, (_, at) => `${line(from + at)}\n`).join('');
const table = (columns) =>
  loader.db.value(`select json_agg(json_build_array(${columns}) order by sk) from t`);

test('pairs rows across files, formats, read options and partitions', async () => {
  loader.write('a/1.csv', `n,price\n${lines(1, 7, (n) => `${n},1.500`)}`);
  loader.write('a/2.csv', `price,n\n${lines(8, 60_000, (n) => `1.500,${n}`)}`);
  loader.write(
    'b1.jsonl',
    lines(1, 25_000, (n) => JSON.stringify({ m: n, note: `x\t${n}` })),
  );
  loader.write('b2.csv', 'm;note;cost\n');
  loader.write('b3.csv', `m;note;cost\n${lines(25_001, 60_000, (n) => `${n};"x\t${n}";1.500`)}`);
  const right = ['b1.jsonl', { files: ['b2.csv', 'b3.csv'], decimal: ',' }];
  const result = await loader.load(
    pair({ files: 'a', decimal: '.' }, right, { partitionBytes: 300_000 }),
  );

  expect(result).toMatchObject({ lastKey: '60000', rows: { read: 60_000 }, files: { loaded: 5 } });
  expect(result.partitions).toBeGreaterThan(7);
  const db = openDatabase(loader.db.url);
  const origin = await traceKey(db, { table: 't' }, 25_002n).finally(() => db.close());
  expect(origin).toMatchObject({
    file: `${loader.folder}/a/2.csv`,
    row: 24_995,
    pairedWith: { file: `${loader.folder}/b3.csv`, row: 2 },
  });
  const good = `select count(*)::int from t where sk = n and n = m and note = E'x\\t' || n
    and price = 1.5 and cost is not distinct from case when n > 25000 then 1500 end`;
  expect(await loader.db.value(good)).toBe(60_000);
});

test('a bad row on either side rejects its pair, is named, and shifts nothing', async () => {
  await loader.db.query('create table t (sk bigint primary key, n int, x text, m int, ip inet)');
  const a = loader.write('a.csv', 'n,x\n1,a\nbad,b\n3,c\n4,d\n5,e\n6,f,extra\n7,g\n');
  const b = loader.write('b.csv', 'm,ip\n\n1,\n2,\nworse,\n4,,extra\n5,nowhere\n6,\n7,\n');
  const spec = pair(a, b, { maxRejects: 5, partitionBytes: 20 });
  const { preview } = await loader.load({ ...spec, dryRun: true });
  expect(preview.rejects.map(({ file, line, row, raw }) => [file, line, row, raw])).toEqual([
    [a, 3, 2, 'bad,b'],
    [b, 5, 3, 'worse,'],
    [b, 6, 4, '4,,extra'],
    [b, 7, 5, '5,nowhere'],
    [a, 7, 6, '6,f,extra'],
  ]);

  expect((await loader.load(spec)).rows).toMatchObject({ read: 7, inserted: 2, rejected: 5 });
  expect(await table('sk, n, m')).toEqual([
    [1, 1, 1],
    [2, 7, 7],
  ]);
});

test('a transform is given pairs', async () => {
  const [a, b] = [
    loader.write('a.csv', 'n,x\n1,a\n2,b\n'),
    loader.write('b.csv', 'm,y\n10,a\n20,b\n'),
  ];
  await loader.load(pair(a, b, { transform: { name: 'add' } }));
  expect(await table('total')).toEqual([[11], [22]]);
  expect(setUp).toHaveBeenCalledOnce();
});

test.each([
  [
    { orderBy: ['m desc'] },
    [
      [1, 2],
      [2, 1],
    ],
  ],
  [
    { strategy: 'sparse' },
    [
      [1, 1],
      [2 ** 33 + 1, 2],
    ],
  ],
])('pairs take the key %j', async (key, expected) => {
  const left = [loader.write('a1.csv', 'n,x\n1,a\n'), loader.write('a2.csv', 'n,x\n2,b\n')];
  const right = loader.write('b.csv', 'm,y\n1,a\n2,b\n');
  const result = await loader.load(pair(left, right, { key, partitionBytes: 12 }));
  expect(await table('sk, n')).toEqual(expected);
  expect(result.lastKey).toBe(String(expected[1][0]));
});

test('refuses unequal counts and clashing names', async () => {
  const a = loader.write('a.csv', 'Order ID,x\n1,a\n2,b\n');
  expect(
    await loader.failure(pair(a, loader.write('b.csv', 'm,y\n1,a\n2,b\n3,c\n'))),
  ).toMatchObject({
    code: 'SIDES_DIFFER',
    problem: 'The first source of sideBySide has 2 rows, and the second has 3.',
  });
  const c = loader.write('c.jsonl', '{"orderId":1}\n{"orderId":2}\n');
  expect(await loader.failure(pair(a, c))).toMatchObject({
    code: 'COLUMN_MISMATCH',
    problem: 'Both sources of sideBySide have "orderId".',
  });
});

test('numbers the columns of a second headerless side on from the first', async () => {
  const a = { files: loader.write('a.csv', '1,a\n2,b\n'), header: false };
  const b = { files: loader.write('b.csv', 'x,10\ny,20\n'), header: false };
  expect(
    await loader.failure(pair(a, b, { columns: { column_4: { nulls: ['10'] } } })),
  ).toMatchObject({
    problem: expect.stringContaining('"column_4" cannot have its own nulls'),
  });
  await loader.load(pair(a, b, { columns: { m: { from: 'column_4', type: 'integer' } } }));
  expect(await table('column_1, column_2, column_3, m')).toEqual([
    [1, 'a', 'x', 10],
    [2, 'b', 'y', 20],
  ]);
});

test('files load together or not at all', async () => {
  const a = loader.write('a.csv', 'n,x\n1,a\n');
  const b = loader.write('b.csv', 'm,y\n2,b\n');
  const c = loader.write('c.csv', 'm,y\n3,c\n');
  expect((await loader.load(pair(a, { files: b, minAge: '1h' }))).status).toBe('no-op');
  await loader.load(pair(a, b));
  expect(await loader.load(pair(a, b))).toMatchObject({ status: 'no-op', files: { skipped: 2 } });
  expect(await loader.failure(pair(a, c))).toMatchObject({
    code: 'SIDES_DIFFER',
    remedy: expect.stringContaining('reload'),
  });
  await loader.load(pair(a, c, { reload: true }));
  expect(await table('sk, n, m')).toEqual([
    [1, 1, 2],
    [2, 1, 3],
  ]);
});
