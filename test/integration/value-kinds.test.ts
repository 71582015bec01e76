import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const create = (columns) => loader.db.query(`create table t (sk int primary key, ${columns})`);
const stored = async (column = 'v') =>
  (await loader.db.rows(`select ${column}::text from t order by sk`)).flat();
const codes = ({ warningDetails }) => warningDetails.map(({ code }) => code);
const csv = (...values) => loader.write('a.csv', `n,v\n${values.map((v) => `1,${v}\n`).join('')}`);

test("JSON's arrays and MongoDB's wrappers fill columns of their types", async () => {
  const cases = [
    ['text[]', '["a", "b,\\"é", null, "NULL"]', '{a,"b,\\"é",NULL,"NULL"}'],
    ['bigint[]', '[[9007199254740993], [{"$numberLong": "2"}]]', '{{9007199254740993},{2}}'],
    ['mood[]', '["sad"]', '{sad}'],
    ['timestamptz', '{"$date": "2031-03-30T10:00:00Z"}', '2031-03-30 10:00:00+00'],
    ['timestamptz', '{"$date": {"$numberLong": "-1500"}}', '1969-12-31 23:59:58.5+00'],
    ['timestamptz[]', '[{"$date": 1000}]', '{"1970-01-01 00:00:01+00"}'],
    ['numeric', '{"$numberDecimal": "1.250"}', '1.250'],
    ['text', '{"$oid": "5f1d7f3e9c1b2a0012345678"}', '{"$oid": "5f1d7f3e9c1b2a0012345678"}'],
    ['text', '{"$oid": "a", "b": 1}', '{"$oid": "a", "b": 1}'],
    ['jsonb', '{"$oid": "a"}', '{"$oid": "a"}'],
    ['bytea', '{"$binary": {"base64": "3q2+7w==", "subType": "00"}}', '\\xdeadbeef'],
    [
      'uuid',
      '{"$binary": "oO68mZwLTvi7bWu5vTgKEQ==", "$type": "04"}',
      'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
    ],
    ['integer', '"N/A"', null],
  ];
  await loader.db.query("create type mood as enum ('sad')");
  await create(cases.map(([type], at) => `v${at} ${type}`));
  const record = `{${cases.map(([, json], at) => `"v${at}": ${json}`)}}\n`;
  const result = await loader.load({ source: loader.write('a.jsonl', record), table: 't' });
  expect(result.warnings).toEqual([]);
  const [row] = await loader.db.rows(`select ${cases.map((_, at) => `v${at}::text`)} from t`);
  expect(row).toEqual(cases.map(([, , shown]) => shown));
});

test('a Parquet list fills a column that is declared an array', async () => {
  const schema = [
    { name: 'root', num_children: 1 },
    { name: 'v', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', repetition_type: 'OPTIONAL', type: 'INT32' },
  ];
  const columnData = [{ name: 'v', data: [[1, null], [], null] }];
  const source = loader.write('a.parquet', Buffer.from(parquetWriteBuffer({ schema, columnData })));
  await loader.load({ source, table: 't', columns: { v: { type: 'int[]' } } });
  expect(await stored()).toEqual(['{1,NULL}', '{}', null]);
});

test.each([
  ['numeric(5,2)[]', '{1.005}'],
  ['price[]', '{1.005}'],
  ['real[]', '{16777217}'],
  ['interval day', '02:00:00'],
])('%s refuses %s, until it is altered as the error says', async (type, value) => {
  await loader.db.query('create domain price as numeric(5,2)');
  await create(`n int, v ${type}`);
  const spec = { source: csv(value), table: 't' };
  const { code, message } = await loader.failure(spec);
  expect(code).toBe('BAD_VALUE');
  await loader.db.query(/ALTER TABLE .*;/.exec(message)[0]);
  await loader.load(spec);
  expect(await stored()).toEqual([value]);
});

const zero = '0000-00-00 00:00:00';
const pacific = { timeZone: 'America/Los_Angeles' };

test.each([
  [[`"${zero}"`], `list "${zero}" in nulls`, { nulls: [zero] }, undefined, [null]],
  [['00.00.0000'], 'list "00.00.0000" in nulls', { nulls: ['00.00.0000'] }, undefined, [null]],
  [['1932631200'], 'format epochSeconds', {}, 'epochSeconds', ['2031-03-30 10:00:00']],
  [['1932631200125'], 'format epochMillis', {}, 'epochMillis', ['2031-03-30 10:00:00.125']],
  [['20310330100000'], 'format YYYYMMDDHH24MISS', {}, 'YYYYMMDDHH24MISS', ['2031-03-30 10:00:00']],
  [['30.03.31'], 'Set dateOrder', { dateOrder: 'dmy' }, undefined, ['2031-03-30 00:00:00']],
  [
    ['3/30/2031 5:48 PM PDT', '2031-01-30 17:48 PST'],
    'such as America/Los_Angeles',
    pacific,
    undefined,
    ['2031-03-30 17:48:00', '2031-01-30 17:48:00'],
  ],
])('the advice for %j loads it', async (values, advice, options, format, shown) => {
  await create('n int, v timestamp');
  const files = csv(...values);
  expect((await loader.failure({ source: files, table: 't' })).message).toContain(advice);
  await loader.load({ source: { files, ...options }, table: 't', columns: { v: { format } } });
  expect(await stored()).toEqual(shown);
});

test("an abbreviation settles the hour that clocks show twice, and must be the zone's", async () => {
  await create('n int, v timestamptz');
  const files = csv('2031-11-02 01:30 PDT', '2031-11-02 01:30 PST', '2031-11-02 01:30 CET');
  await loader.load({ source: { files, ...pacific }, table: 't', maxRejects: 1 });
  expect(await stored()).toEqual(['2031-11-02 08:30:00+00', '2031-11-02 09:30:00+00']);
});

test('an epoch format makes a timestamptz, from numbers and from strings', async () => {
  const values = [1932631200.25, '"0"', -0.000001, 1932631200000, 1e-7, '"1.9E+9"', '"soon"'];
  const source = loader.write('a.jsonl', values.map((v) => `{"v": ${v}}\n`).join(''));
  const columns = { v: { format: 'epochSeconds' } };
  expect(codes(await loader.load({ source, table: 't', columns, maxRejects: 4 }))).not.toContain(
    'ZONE_ASSUMED',
  );
  expect(await stored()).toEqual([
    '2031-03-30 10:00:00.25+00',
    '1970-01-01 00:00:00+00',
    '1969-12-31 23:59:59.999999+00',
  ]);
});

test.each([
  ['timestamp', '1932631200', 'epochSeconds', ['2031-03-30 10:00:00', '2031-03-30 03:00:00']],
  [
    'timestamptz[]',
    '{2031-03-30 10:00}',
    undefined,
    ['{"2031-03-30 10:00:00+00"}', '{"2031-03-30 17:00:00+00"}'],
  ],
])('UTC is told for %s, until timeZone is set', async (type, value, format, shown) => {
  await create(`n int, v ${type}`);
  const [files, spec] = [csv(value), { table: 't', columns: { v: { format } }, reload: true }];
  expect(codes(await loader.load({ ...spec, source: files }))).toContain('ZONE_ASSUMED');
  const again = await loader.load({ ...spec, source: { files, ...pacific } });
  expect(codes(again)).not.toContain('ZONE_ASSUMED');
  expect(await stored()).toEqual(shown);
});

test('a listed null word in quotes does not make a new column text', async () => {
  const files = csv(`"${zero}"`, '"2031-03-30 10:00:00"');
  await loader.load({ source: { files, nulls: [zero] }, table: 't' });
  expect(await stored()).toEqual([null, '2031-03-30 10:00:00']);
});

test('a null word that stays text is told, however late, and either advice ends that', async () => {
  const lines = `day,note,land\n${'2031-03-30,ash,NA\n'.repeat(21_000)}NULL,NULL,NO\n`;
  const files = loader.write('a.csv', lines);
  const told = await loader.load({ source: files, table: 'told' });
  expect(told.warningDetails).toMatchObject([{ code: 'NULL_WORD_KEPT', column: 'note' }]);
  const nulls = JSON.parse(/set nulls to (\[.*?\])/.exec(told.warnings[0])[1]);

  const lastOf = async (table, spec) => {
    expect((await loader.load({ table, ...spec })).warnings).toEqual([]);
    return loader.db.rows(`select day, note from ${table} where land = 'NO'`);
  };
  expect(await lastOf('nulled', { source: { files, nulls } })).toEqual([[null, null]]);
  const columns = { note: { nulls: [] } };
  expect(await lastOf('kept', { source: files, columns })).toEqual([[null, 'NULL']]);
});

test.each([
  ['DEADBEEF', 'hex', '\\xdeadbeef'],
  ['3q2+7w==', 'base64', '\\xdeadbeef'],
  ['3q2+7w==', 'escape', '\\x3371322b37773d3d'],
])('%s is no bytea, until its format is %s', async (value, format, shown) => {
  const spec = { source: csv(value), table: 't' };
  const { message } = await loader.failure({ ...spec, columns: { v: { type: 'bytea' } } });
  expect(message).toContain(`${format} to `);
  expect((await loader.load({ ...spec, columns: { v: { format } } })).warnings).toEqual([]);
  expect(await stored()).toEqual([shown]);
});
