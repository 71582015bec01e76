import { beforeAll, beforeEach, expect, test } from 'vitest';
import { conformance } from '../conformance/conformance.js';
import { useMariaDb } from '../support/mariadb.js';
import { useSteps } from '../support/steps.js';

const sourceConnections = new Map();
const loader = useSteps({ sourceConnections });
const mariaDb = useMariaDb();
const from = (query) => ({ query, connection: 'shop' });
const sql = async (text, values?) => (await mariaDb()).query(text, values);

beforeAll(async () => {
  sourceConnections.set('shop', (await mariaDb()).url);
  // Settings that would change values, if a snapshot kept them.
  await sql(`set global time_zone = '+05:30', global sql_select_limit = 2,
    global group_concat_max_len = 4, global init_connect = 'set names latin1'`);
  await sql(`set time_zone = '+02:00', sql_mode = 'ALLOW_INVALID_DATES'`);
}, 300_000);
beforeEach(async () => void (await sql('drop table if exists given')));

conformance(loader, [
  {
    name: 'a MariaDB query',
    splits: true,
    async store(rows) {
      await sql('create table given (at serial, n int, memo text)');
      await sql('insert into given (n, memo) values ?', [rows.map(({ n, memo }) => [n, memo])]);
      return from('select n, memo from given order by at; -- all of it');
    },
    storeBroken: () => ({
      source: from('select if(seq < 40, 1, (select 1 union select seq)) n from seq_1_to_60'),
      named: 'more than 1 row',
    }),
  },
]);

const local = 'timestamp without time zone';
const instant = 'timestamp with time zone';
const wide = `${'9'.repeat(35)}.${'1234567890'.repeat(3)}`;
const uuid = '123e4567-e89b-12d3-a456-426614174000';
const json = '{"n": 9007199254740993, "n": 1.10, "é": "\\n"}';
const point = '000000000000f03f0000000000000040';

/** The source's type and value, and the warehouse's. */
const values = [
  ['tinyint(1)', '2', 'smallint', '2'],
  ['tinyint', '-128', 'smallint', '-128'],
  ['tinyint unsigned', '255', 'smallint', '255'],
  ['smallint unsigned', '65535', 'integer', '65535'],
  ['mediumint', '-8388608', 'integer', '-8388608'],
  ['int(6) zerofill', '42', 'bigint', '42'],
  ['int unsigned', '4294967295', 'bigint', '4294967295'],
  ['bigint', '-9223372036854775808', 'bigint', '-9223372036854775808'],
  ['bigint unsigned', '18446744073709551615', 'numeric(20,0)', '18446744073709551615'],
  ['decimal(65,30)', `-${wide}`, 'numeric(65,30)', `-${wide}`],
  ['decimal(8,2) zerofill', '0.5', 'numeric(8,2)', '0.50'],
  ['decimal(3,3)', '-0.999', 'numeric(3,3)', '-0.999'],
  ['float', '16777215', 'real', '1.6777215e+07'],
  ['float', '0.1', 'real', '0.1'],
  ['double', '0.30000000000000004e0', 'double precision', '0.30000000000000004'],
  ['double', '-1.7976931348623157e308', 'double precision', '-1.7976931348623157e+308'],
  ['bit(1)', '1', 'boolean', 'true'],
  ['bit(1)', '0', 'boolean', 'false'],
  ['bit(10)', "b'1000000101'", 'bigint', '517'],
  ['bit(64)', '18446744073709551615', 'numeric(20,0)', '18446744073709551615'],
  ['year', '2155', 'smallint', '2155'],
  ['date', "'0001-01-31'", 'date', '0001-01-31'],
  ['date', "'2032-02-29'", 'date', '2032-02-29'],
  ['datetime', "'2031-03-30 00:00:00'", local, '2031-03-30 00:00:00'],
  ['datetime(6)', "'9999-12-31 23:59:59.000001'", local, '9999-12-31 23:59:59.000001'],
  ['timestamp(3) null', "'2031-03-01 01:00:00.012'", instant, '2031-02-28 23:00:00.012+00'],
  ['time', "'838:59:59'", 'interval', '838:59:59'],
  ['time(6)', "'-25:00:00.000001'", 'interval', '-25:00:00.000001'],
  ['time(1)', "'-00:00:00.5'", 'interval', '-00:00:00.5'],
  ['json', `'${json.replace('\\', '\\\\')}'`, 'json', json],
  ['binary(3)', "x'00ff'", 'bytea', '\\x00ff00'],
  ['longblob', "''", 'bytea', '\\x'],
  ['varchar(9) collate utf8mb4_bin', "'😀\uFFFD '", 'text', '😀\uFFFD '],
  ['char(4) charset latin1', "'€é'", 'text', '€é'],
  ['text charset sjis', "'表'", 'text', '表'],
  ['varchar(4) charset utf16', "'😀'", 'text', '😀'],
  ['text', "'\\\\N'", 'text', '\\N'],
  ['text', "''", 'text', ''],
  ["enum('007', 'NA')", "'007'", 'text', '007'],
  ["set('a', 'b', 'c')", "'c,a'", 'text', 'a,c'],
  ['uuid', `'${uuid}'`, 'uuid', uuid],
  ['inet6', "'2001:db8::1'", 'inet', '2001:db8::1/128'],
  ['point', 'point(1, 2)', 'bytea', `\\x0101000000${point}`],
  ['geometry', "st_geomfromtext('point(1 2)', 4326)", 'bytea', `\\x0101000020e6100000${point}`],
];

test.each([
  ['a table', { table: 'given', connection: 'shop' }],
  ['a derived table', from('select * from (select * from given limit 5) as inner_rows')],
])('every type arrives exactly from %s, and so does its NULL', async (_, source) => {
  await sql(`create table given (${values.map(([type], at) => `c${at} ${type}`)})`);
  await sql(`insert into given values (${values.map(([, value]) => value)}),
    (${values.map(() => 'null')})`);
  const { warnings } = await loader.load({ source, table: 't' });
  const types = await loader.db.types('t');
  const texts = values.map((_, at) => `c${at}::text`);
  const rows = await loader.db.rows(`select ${texts} from t order by sk`);
  const found = values.map(([type, value], at) => [type, value, types[`c${at}`], rows[0][at]]);
  expect(found).toEqual(values);
  expect(rows[1]).toEqual(values.map(() => null));
  expect(warnings).toEqual([]);
});

test('expressions keep their values, or are refused', async () => {
  await sql('create table given (ten bit(10), price decimal(4,2))');
  await sql('insert into given values (517, 99.99), (3, 99.99)');
  const source = from(`select cast(max(ten) as unsigned) a, sum(price) b, sum(price) / 7 c,
    group_concat(price) d, null e, '?' f, count(*) g from given`);
  await loader.load({ source, table: 't' });
  expect(await loader.db.value('select (a,b,c,d,e,f,g)::text from t')).toBe(
    '(517,199.98,28.568571,"99.99,99.99",,?,2)',
  );
  const computed = { source: from('select max(ten) as most from given'), table: 'u' };
  expect((await loader.failure(computed)).message).toMatch(/"most" as a BIT.*AS UNSIGNED/s);
});

test('values fit the columns that a user chooses', async () => {
  await sql('create table given (paid tinyint(1), at time, doc json, flag bit(1))');
  await sql(`insert into given values (1, '10:30', '{"a": 1}', 1), (2, '10:30', '{}', 0),
    (0, '25:00', '{}', 0), (0, '10:30', '{"a": 1, "a": 2}', 0)`);
  const columns = { paid: { type: 'boolean' }, at: { type: 'time' }, doc: { type: 'jsonb' } };
  const spec = { source: from('select * from given'), table: 't', columns, maxRejects: 3 };
  expect((await loader.load(spec)).rows).toMatchObject({ inserted: 1, rejected: 3 });
  expect(await loader.db.rows('select paid, at, doc, flag from t')).toEqual([
    [true, '10:30:00', { a: 1 }, true],
  ]);
});

test('dates that no calendar has are NULL, and are told', async () => {
  await sql('create table given (d date, t datetime(6), s timestamp null)');
  await sql(`insert into given values ('0000-00-00', '2031-03-00 10:00', 0),
    ('2031-02-29', null, null), ('0000-01-01', null, null), ('2031-03-31', null, null)`);
  const spec = { source: from('select * from given'), table: 't' };
  expect(await loader.failure({ ...spec, failOnWarning: ['ZERO_DATE'] })).toMatchObject({
    code: 'WARNING_REFUSED',
  });
  const told = (column, words) => ({
    code: 'ZERO_DATE',
    column,
    message: expect.stringContaining(words),
  });
  expect((await loader.load(spec)).warningDetails).toEqual([
    told('d', '3 dates that no calendar has, such as 0000-00-00'),
    told('t', '1 date that no calendar has, such as 2031-03-00'),
    told('s', '1 date'),
  ]);
  expect(
    await loader.db.rows('select max(d)::text, sum(num_nonnulls(d, t, s))::int from t'),
  ).toEqual([['2031-03-31', 1]]);
});

test("the server's warnings are passed on", async () => {
  const source = from("select cast('12 kg' as signed) as n");
  expect((await loader.load({ source, table: 't' })).warningDetails).toEqual([
    { code: 'QUERY_WARNING', message: expect.stringContaining("'12 kg'") },
  ]);
});

test('a NUL in text is a bad row', async () => {
  const spec = { source: from("select 'a' as memo union all select 'b\\0c'"), table: 't' };
  expect(await loader.failure(spec)).toMatchObject({
    row: 2,
    message: expect.stringContaining('NUL'),
  });
  expect((await loader.load({ ...spec, maxRejects: 1 })).rows).toMatchObject({
    inserted: 1,
    rejected: 1,
  });
});

test('half of a surrogate pair fails the load', async () => {
  await sql('create table given (memo text)');
  await sql("insert into given values ('a'), (x'eda0bd')");
  expect(await loader.failure({ source: from('select * from given'), table: 't' })).toMatchObject({
    code: 'BAD_VALUE',
    row: 2,
    column: 'memo',
  });
});

test.each(['test.Order Lines?', '`test`.`Order Lines?`', '"Order Lines?"'])(
  'the table %s keeps its case',
  async (table) => {
    await sql('create or replace table `Order Lines?` select 7 as `größe`');
    await loader.load({ source: { table, connection: 'shop' }, table: 't' });
    expect((await loader.db.rows('select * from t'))[0][1]).toBe(7);
  },
);
