import { expect, test } from 'vitest';
import { rejectsAsCsv } from '../../cli/rejects/export-csv.js';
import { packers } from '../support/archives.js';
import { useSteps } from '../support/steps.js';

const transforms = {};
const loader = useSteps({ transforms });
const { load, failure, write } = loader;
const table = (name = 't') =>
  loader.db.value(`select string_agg(${name}::text, ' ' order by sk) from ${name}`);
const types = () =>
  loader.db.value(`select json_object_agg(attname, format_type(atttypid, atttypmod))
    from pg_attribute where attrelid = 't'::regclass and attnum > 1`);
const day = { fromPath: 'sales_{}.csv', format: 'YYYYMMDD' };

test('constants and parts of paths are typed as the source’s columns are', async () => {
  write('in/region=NO/sales_20310330.csv', 'n\n1\n2\n');
  write('in/region=007/sales_20310331.csv', 'n\n3\n');
  const columns = {
    day,
    region: { fromPath: '*/region={}/*' },
    count: { value: 5 },
    quoted: { value: '5' },
    rate: { value: 1.5, type: 'numeric(4,2)' },
    flag: { value: false },
    odd: { value: 'a\tb\\N' },
    nothing: { value: null, type: 'inet' },
  };
  const result = await load({ source: { files: 'in', decimal: ',' }, table: 't', columns });
  expect(result.warnings).toEqual([]);
  expect(await types()).toMatchObject({ day: 'date', count: 'bigint', quoted: 'text' });
  expect(
    await loader.db.rows(
      'select day::text, region, rate::text, flag, odd, nothing from t order by sk',
    ),
  ).toEqual([
    ['2031-03-31', '007', '1.50', false, 'a\tb\\N', null],
    ['2031-03-30', 'NO', '1.50', false, 'a\tb\\N', null],
    ['2031-03-30', 'NO', '1.50', false, 'a\tb\\N', null],
  ]);
});

test.each([
  ['other.csv', { day }, 'BAD_FILE', 'does not fit "sales_{}.csv"'],
  ['sales_20310230.csv', { day }, 'BAD_VALUE', 'The part of this path for "day" is wrong'],
  ['a.csv', { m: { value: 'x', type: 'integer' } }, 'BAD_VALUE', 'The value of "m" is wrong'],
  ['a.csv', { n: { value: 2 } }, 'COLUMN_MISMATCH', 'Two sources would fill the column "n"'],
])('%s with %j fails, however many rejects are allowed', async (name, columns, code, message) => {
  const source = write(name, 'n\n1\n');
  const error = await failure({ source, table: 't', columns, maxRejects: '100%' });
  expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  expect(await loader.db.exists('t')).toBe(false);
});

test('exclude makes way for a given column, or keeps one from the table', async () => {
  write('no_1.csv', 'n,m\n1,1\n');
  write('se_1.csv', 'n,m\n2,2\n');
  const columns = { m: { value: 9 }, land: { fromPath: '{}_*' } };
  const where = { land: 'se' };
  const result = await load({ source: '.', table: 't', columns, exclude: ['m', 'land'], where });
  expect([await table(), result.warnings]).toEqual(['(1,2,9)', []]);
});

test('they serve as natural keys, times, lookups, windows, partitions and conditions', async () => {
  const columns = { day, shop: { value: 'web' } };
  write('d/sales_20310330.csv', 'id,name\n1,Ann\n');
  write('d/sales_20310402.csv', 'id,name\n1,Anne\n');
  const dimension = { naturalKey: ['shop', 'id'], history: 'all', effectiveAt: { column: 'day' } };
  await load({ source: 'd', table: 'd', columns, mode: 'dimension', dimension });
  expect(await loader.db.rows('select name, valid_to::date::text from d order by sk')).toEqual([
    ['Ann', '2031-04-02'],
    ['Anne', null],
  ]);

  const facts = {
    table: 't',
    columns,
    mode: 'replace',
    replace: { by: 'day' },
    partitionBy: { column: 'day', per: 'month' },
    lookups: [{ column: 'who', dimension: 'd', match: { shop: 'shop', id: 'id' }, asOf: 'day' }],
  };
  write('f/sales_20310331.csv', 'id,qty\n1,1\n');
  const april = write('f/sales_20310403.csv', 'id,qty\n1,2\n');
  expect((await load({ ...facts, source: 'f' })).partitionsCreated).toHaveLength(2);
  write('f/sales_20310403.csv', 'id,qty\n1,3\n');
  await load({ ...facts, source: april });
  expect(
    await loader.db.value(`select string_agg(who || ':' || qty, ' ' order by sk) from t`),
  ).toBe('1:1 2:3');

  write('m/1_add.csv', 'id\n1\n2\n');
  const merged = {
    source: 'm',
    table: 'm',
    mode: 'merge',
    columns: { op: { fromPath: '*_{}.csv' }, at: { fromPath: '{}_*' } },
    exclude: ['op'],
    merge: { naturalKey: 'id', latestBy: 'at', deletedWhen: { op: 'delete' } },
  };
  await load(merged);
  write('m/2_delete.csv', 'id\n1\n');
  await load(merged);
  expect(await table('m')).toBe('(2,2,1)');
});

test('an archive’s members give their own names and the archive’s', async () => {
  write('no.zip', await packers.zip({ 'in/sales_20310330.jsonl': '{"n":1}\n{"m":2}\n' }));
  const columns = { day: { ...day, fromPath: 'sales_{}.*' }, land: { fromPath: '{}.zip/*' } };
  await load({ source: 'no.zip', table: 't', columns, where: { m: null } });
  expect(await table()).toBe('(1,1,,2031-03-30,no)');
});

test('pairs take the first side’s path, and a bad row names its own side', async () => {
  write('sales_20310330.csv', 'a\n1\n2\n');
  const right = write('b.csv', 'b\n1\nx\n');
  const source = { sideBySide: ['sales_20310330.csv', 'b.csv'] };
  const spec = { source, table: 't', columns: { day, b: { type: 'integer' } } };
  expect((await failure(spec)).message).toContain(right);
  await load({ ...spec, maxRejects: 1 });
  expect(await table()).toBe('(1,1,1,2031-03-30)');
});

test('a corrected export of rejects takes its parts from the paths that it names', async () => {
  write('in/sales_20310330.csv', 'n\n1\nbad1\n');
  write('in/sales_20310331.csv', 'n\nbad2\n');
  const spec = { table: 't', columns: { day, n: { type: 'integer' } } };
  const { loadId } = await load({ ...spec, source: 'in', maxRejects: 2 });
  const records = await loader.db.value(
    'select json_agg(record order by ordinal) from gapfree.rejects where load_id = $1',
    [loadId],
  );
  let csv = '';
  for await (const part of rejectsAsCsv(() => records)) csv += part;
  await load({ ...spec, source: write('fixed.csv', csv.replace(/bad(\d)$/gm, '2$1')) });
  expect(await table()).toBe('(1,1,2031-03-30) (2,21,2031-03-30) (3,22,2031-03-31)');
});

test('a dry run’s columns can be pasted, and widen makes room for a part', async () => {
  await loader.db.query('create table t (sk bigint primary key, n int, "Shop" varchar(2))');
  const spec = { source: write('oslo.csv', 'n\n1\n'), table: 't', widen: true };
  const { preview } = await load({
    ...spec,
    columns: { shop: { fromPath: '{}.csv' } },
    dryRun: true,
  });
  await load({ ...spec, columns: preview.columns });
  expect(await table()).toBe('(1,1,oslo)');
});

test('a transform sees the path and the given columns, which reach the table undeclared', async () => {
  transforms.it = {
    columns: { note: 'text' },
    row: (row, { fileOf }) => ({ note: `${fileOf(row).split('/').at(-1)}@${row.day}` }),
  };
  write('sales_20310330.csv', 'n\n1\n');
  await load({ source: '.', table: 't', columns: { day }, transform: { name: 'it' } });
  expect(await table()).toBe('(1,sales_20310330.csv@2031-03-30,2031-03-30)');
});

test('passThrough keeps undeclared columns, new ones too, as a plain load reads them', async () => {
  transforms.it = {
    passThrough: true,
    input: { qty: 'integer' },
    columns: { name: 'text', twice: 'integer' },
    row: (row) => ({ name: row.name.toUpperCase(), twice: 2 * row.qty }),
  };
  const spec = { table: 't', transform: { name: 'it' }, exclude: ['secret'], newColumns: 'add' };
  await load({ ...spec, source: write('1.csv', 'Code;Name;Qty;Price;Secret\nx;ann;1;1,5;s\n') });
  expect(Object.entries(await types()).join(' ')).toBe(
    'code,text name,text qty,integer price,numeric twice,integer',
  );
  // Alone, this code would be read as a date.
  const source = write('2.csv', 'Name;Code;Qty;Price;Secret;Seen\nbo;30.03.2031;2;;s;31.03.2031\n');
  await load({ ...spec, source, widen: true });
  expect(await table()).toBe('(1,x,ANN,1,1.5,2,) (2,30.03.2031,BO,2,,4,2031-03-31)');

  await loader.db.query('alter table t alter code type varchar(10)');
  write('3.jsonl', '{"name":"cy","qty":3,"code":"elevenchars","secret":1}\n');
  await load({ ...spec, source: '3.jsonl', widen: true });
  expect(await loader.db.value('select code from t where sk = 3')).toBe('elevenchars');
});

test('passThrough follows held rows across files, and heeds a changed value', async () => {
  transforms.it = {
    passThrough: true,
    columns: {},
    async *rows(rows) {
      const held = [];
      for await (const row of rows) held.unshift(row);
      for (const row of held) yield row.a === '1' ? { ...row, b: 'new' } : row;
    },
  };
  write('1.csv', 'a,b\n1,x\n2,y\n');
  write('2.csv', 'b,a\nz,3\nw,4\n');
  const where = { a: { max: 3 } };
  const { rows } = await load({ source: '.', table: 't', transform: { name: 'it' }, where });
  expect([await table(), rows.dropped]).toEqual(['(1,3,z) (2,2,y) (3,1,new)', 1]);
});
