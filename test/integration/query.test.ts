import { beforeAll, expect, test } from 'vitest';
import { rejectsAsCsv } from '../../cli/rejects/export-csv.js';
import { conformance } from '../conformance/conformance.js';
import { resultOf, useSteps } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const sourceConnections = new Map();
const loader = useSteps({ sourceConnections });
beforeAll(() => void sourceConnections.set('shop', loader.db.url));
const from = (query) => ({ query, connection: 'shop' });

conformance(loader, [
  {
    name: 'a query',
    splits: true,
    async store(rows) {
      await loader.db.query('create table given (at serial, n int, memo text)');
      const insert =
        'insert into given (n, memo) select * from json_to_recordset($1) r (n int, memo text)';
      await loader.db.query(insert, [JSON.stringify(rows)]);
      return from('select n, memo from given order by at;');
    },
    storeBroken: () => ({
      source: from('select 1 / (40 - n) from generate_series(1, 60) n'),
      named: 'division by zero',
    }),
  },
]);

test('types and values are kept, and so is a row of NULLs', async () => {
  await loader.db.query(`
    create type mood as enum ('sad');
    create table given as select 'NaN'::numeric(7,3) as a, 0.1::real as b, '007'::varchar(5) as c,
      'infinity'::timestamptz as d, '{1,NULL}'::int[] as e, '\\x00ff'::bytea as f, '1 mon -2 days'::interval as g,
      '{"n": 9007199254740993}'::jsonb as h, 'NA'::text as i, '0044-03-15 BC'::date as j;
    insert into given default values`);
  await loader.load({ source: from(`select *, null::mood as k from given`), table: 't' });
  expect(await loader.db.types('t')).toEqual({
    sk: 'bigint',
    ...(await loader.db.types('given')),
    k: 'text',
  });
  const asText = (table) => loader.db.rows(`select (a,b,c,d,e,f,g,h,i,j)::text from ${table}`);
  expect(await asText('t')).toEqual(await asText('given'));
});

test.each([
  [`'03/04/2031'::text`, { format: 'DD/MM/YYYY' }, {}, '2031-04-03'],
  [`'03/04/2031'::varchar(12)`, { format: 'MM/DD/YYYY' }, {}, '2031-03-04'],
  [`'03/04/2031'::char(12)`, { format: 'DD/MM/YYYY' }, {}, '2031-04-03'],
  [`E'03/04/2031\\t'`, { format: 'DD/MM/YYYY' }, {}, '2031-04-03'],
  [`'03/04/2031'`, { type: 'date' }, { dateOrder: 'dmy' }, '2031-04-03'],
  [`date '2031-04-03'`, { format: 'DD/MM/YYYY' }, {}, '2031-04-03'],
  [`'12.5%'`, { format: 'percent' }, {}, '0.125'],
  [`'$1,200.50'`, { format: 'currency' }, {}, '1200.50'],
  [`'1.234'`, { type: 'numeric' }, {}, '1.234'],
  [`'1.234'`, { type: 'numeric' }, { decimal: ',' }, '1234'],
  [`1.234`, {}, { decimal: ',' }, '1.234'],
  [`'never'`, { nulls: ['never'] }, {}, null],
  [`'never'`, {}, { nulls: ['never'] }, null],
  [`'NULL'`, {}, {}, 'NULL'],
  [
    `timestamp '2031-01-01 12:00'`,
    { type: 'timestamptz' },
    { timeZone: 'Europe/Oslo' },
    '2031-01-01T11:00:00+00:00',
  ],
])('%s with %j and %j is %s', async (value, v, options, stored) => {
  const source = { ...from(`select ${value} as v`), ...options };
  await loader.load({ source, table: 't', columns: { v } });
  await loader.db.query(`set time zone 'UTC'`);
  expect(await loader.db.value(`select to_json(v) #>> '{}' from t`)).toBe(stored);
});

test('the keys that onAbsent reads are read with the same options as the rows', async () => {
  await loader.db.query(`create table given (n int, day text, code text);
    insert into given values (1, '03/04/2031', '1.234'), (2, '04/03/2031', '5'), (3, '05/03/2031', '6')`);
  const spec = {
    source: { connection: 'shop', table: 'given', cursor: 'n', decimal: ',' },
    table: 't',
    columns: { day: { format: 'DD/MM/YYYY' }, code: { type: 'numeric' } },
    mode: 'merge',
    merge: { naturalKey: ['day', 'code'], onAbsent: 'delete' },
  };
  await loader.load(spec);
  await loader.db.query('delete from given where n = 2');
  await loader.load(spec);
  expect(await loader.db.rows('select day::text, code from t order by sk')).toEqual([
    ['2031-04-03', '1234'],
    ['2031-03-05', '6'],
  ]);
});

test('a rejected row is exported as CSV that loads once it is corrected', async () => {
  const note = 'a,"b"\n\\N';
  const source = from(
    `select 'many' as qty, $$${note}$$ as note, '' as blank, null::text as missing`,
  );
  const columns = { qty: { type: 'integer' } };
  const { loadId } = await loader.load({ source, table: 't', columns, maxRejects: 1 });
  const records = await loader.db.rows(
    `select record from gapfree.rejects where load_id = '${loadId}'`,
  );
  let csv = '';
  for await (const part of rejectsAsCsv(() => records.flat())) csv += part;
  await loader.load({ source: loader.write('r.csv', csv.replace(',many,', ',7,')), table: 't' });
  expect(await loader.db.rows('table t')).toEqual([['1', 7, note, '', null]]);
});

test('a query is read once, unless a crash empties its result', async () => {
  await loader.db.query('create table given as select generate_series(1, 50000) as n');
  const spec = { source: from('table given'), table: 't', partitionBytes: 200_000 };
  const first = await heldAt(loader, spec, 'plan.committed');
  await loader.db.query('delete from given where n > 3');
  first.gate.release();
  expect(await resultOf(first.handle)).toMatchObject({ lastKey: '50000', files: { loaded: 0 } });

  const second = await heldAt(loader, spec, 'plan.committed');
  await loader.db.query(`truncate gapfree.${(await loader.db.stagingTables())[0]}`);
  second.gate.release();
  expect(await resultOf(second.handle)).toMatchObject({ lastKey: '50003' });
  expect(await loader.db.stagingTables()).toEqual([]);
});

test.each([
  ['from its notes', 'analyze'],
  ['without notes, as an earlier release left it', 'alter table', 'drop note'],
])('a spool of many blocks is counted %s', async (_, command, change = '') => {
  const source = from(`select n, repeat('x', n % 900) as filler from generate_series(1, 5000) n`);
  const spec = { source, table: 't', partitionBytes: 1_000_000 };
  const { gate, handle } = await heldAt(loader, spec, 'plan.committed');
  await loader.db.query(`${command} gapfree.${(await loader.db.stagingTables())[0]} ${change}`);
  gate.release();
  expect(await resultOf(handle)).toMatchObject({ lastKey: '5000' });
  const whole = `select count(*)::int from t where sk = n and length(filler) = n % 900`;
  expect(await loader.db.value(whole)).toBe(5000);
});

test('a result that the first release spooled as CSV is loaded', async () => {
  const source = from(`select repeat('x', 200) as memo`);
  const { gate, handle } = await heldAt(loader, { source, table: 't' }, 'plan.committed');
  const spool = `gapfree.${(await loader.db.stagingTables())[0]}`;
  // Blank lines keep the size that the plan has.
  await loader.db.query(
    `update ${spool} set bytes = convert_to(rpad($1, length(bytes), chr(10)), 'UTF8')`,
    ['"{""name"":""memo"",""type"":""text""}"\n"kept"\n-\n'],
  );
  gate.release();
  await resultOf(handle);
  expect(await loader.db.rows('select memo from t order by sk limit 2')).toEqual([
    ['kept'],
    [null],
  ]);
});

test('a spool that no longer matches its notes is not loaded', async () => {
  const source = from(`select repeat('x', 500) as filler from generate_series(1, 3000)`);
  const { gate, handle } = await heldAt(loader, { source, table: 't' }, 'plan.committed');
  await loader.db.query(`update gapfree.${(await loader.db.stagingTables())[0]}
    set bytes = set_byte(bytes, position('x' in bytes), ascii('y')) where position = 2`);
  gate.release();
  await expect(resultOf(handle)).rejects.toThrow(/changed/);
});

test.each([
  'select 1; commit; drop table kept',
  'delete from kept returning *',
  'with gone as (delete from kept returning *) select * from gone',
  'select wipe()',
  'select 1) to stdout; commit; drop table kept; copy (select 1',
  'select 1) to stdout --',
  'select 1 /* ;',
  'select 1 as n into kept_too',
  'select from kept',
  '; -- nothing',
])('%s changes nothing', async (query) => {
  await loader.db.query(`create table kept as select 1 as n;
    create function wipe() returns int language sql as 'delete from kept returning n'`);
  expect(await loader.failure({ source: from(query), table: 't' })).toMatchObject({
    code: 'SOURCE_UNREADABLE',
  });
  expect(await loader.db.rows('table kept')).toEqual([[1]]);
});

test.each([
  [`select 'a' as v;; -- that's all\r\n`, 'a'],
  [`-- first;\nselect 'a' as v -- last`, 'a'],
  [`select 'a' as v /* one /* two; */ ' */ ; /* three */`, 'a'],
  [`select '; --' as "v";`, '; --'],
  [`select 'a\\' as v; -- '`, 'a\\'],
  [String.raw`select E'\'; --\b\f' as v;`, "'; --\b\f"],
  [`select $q$ $$; --$q$ as v;`, ' $$; --'],
  [`select 'a' as v from (select) as a$b$; -- $b$`, 'a'],
  [`select 'a' as v from (select) as "'; --";`, 'a'],
])('a query may be typed as %j', async (query, value) => {
  await loader.load({ source: from(query), table: 't' });
  expect(await loader.db.rows('select v from t')).toEqual([[value]]);
});

test('a table is named as in SQL', async () => {
  await loader.db.query(`create table "Big; ""Orders" as
    select n, repeat('x', n % 100) as filler from generate_series(1, 60000) n`);
  const spec = (table) => ({ source: { table, connection: 'shop' }, table: 't' });
  await loader.load({ ...spec('Public."Big; ""Orders"'), partitionBytes: 1_500_000 });
  const whole = `select count(*)::int from t where sk = n and length(filler) = n % 100`;
  expect(await loader.db.value(whole)).toBe(60_000);
  expect(await loader.failure(spec('t where false'))).toMatchObject({
    code: 'SOURCE_UNREADABLE',
    message: expect.stringContaining('"t where false" does not exist'),
  });
});

test("a warehouse's connection runs no query", async () => {
  const source = { query: 'select 1', connection: 'default' };
  expect(await loader.failure({ source, table: 't' })).toMatchObject({
    code: 'UNKNOWN_CONNECTION',
  });
});
