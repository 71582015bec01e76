import { expect, onTestFinished, test } from 'vitest';
import { connect, urlOf } from '../support/database.js';
import { resultOf, useSteps } from '../support/steps.js';

const loader = useSteps();
const { write, load, failure } = loader;
const monthly = { table: 't', partitionBy: { column: 'day', per: 'month' } };
let files = 0;
const days = (...values) =>
  write(`${++files}.csv`, `n,day\n${values.map((day, at) => `${at},${day}\n`).join('')}`);
const homes = async (key = 'sk') =>
  (await loader.db.rows(`select tableoid::regclass::text from t order by ${key}`)).flat();
const bounds = ({ partitionsCreated }) => partitionsCreated.map(Object.values);
const codes = ({ warningDetails }) => warningDetails.map(({ code }) => code);

test('a table gets only the partitions that its rows need, as a dry run foretells', async () => {
  const spec = { ...monthly, source: days('2031-03-31', '2031-01-01', '2031-03-01'), key: 'id' };
  const dry = await load({ ...spec, dryRun: true });
  expect(await loader.db.exists('t')).toBe(false);
  const real = await load({ ...spec, parallelism: 1, partitionBytes: 12 });
  expect(bounds(real)).toEqual([
    ['public.t_2031_01', '2031-01-01', '2031-02-01'],
    ['public.t_2031_03', '2031-03-01', '2031-04-01'],
  ]);
  expect([dry.partitionsCreated, dry.rows]).toEqual([real.partitionsCreated, real.rows]);

  const later = { ...monthly, source: days('2031-02-28', '2031-03-02') };
  const foretold = await load({ ...later, dryRun: true });
  expect([bounds(foretold).length, foretold.rows.rejected]).toEqual([1, 0]);
  const next = await load({ ...later, parallelism: 1, partitionBytes: 12 });
  expect(next).toMatchObject({ keyColumn: 'id', firstKey: '4', warnings: [] });
  expect(await homes('id')).toEqual(['03', '01', '03', '02', '03'].map((m) => `t_2031_${m}`));

  await load({ ...monthly, source: days('2031-05-05'), mode: 'replace' });
  expect(await loader.db.rows('select id, day from t')).toEqual([['1', '2031-05-05']]);
});

test('readers neither hold up a new partition nor wait for it', async () => {
  await load({ ...monthly, source: days('2031-01-01') });
  const reader = await connect(loader.db.url);
  onTestFinished(() => reader.end());
  await reader.query('begin; set local lock_timeout = 5000; table t');
  const hold = loader.probes.holdOnce('publish.beforeCommit');
  const handle = await loader.start({ ...monthly, source: days('2031-02-01') });
  await hold.reached;
  expect(await loader.db.value('select count(*) from t')).toBe('1');
  hold.release();
  await resultOf(handle);
  await reader.query('commit');
  expect(await homes()).toEqual(['t_2031_01', 't_2031_02']);
});

test('new partitions fill the gaps between those of the user, under free names', async () => {
  await loader.db.query(`
    create table t (id serial, n int check (n >= 0), day date, twice int generated always as (2 * n) stored,
      primary key (id, day)) partition by range (day);
    create table old partition of t for values from (minvalue) to ('2031-01-10');
    create table mid partition of t for values from ('2031-01-15') to ('2031-01-20');
    create type t_2031_01 as enum ()`);
  const spec = { ...monthly, source: days('1999-01-01', '2031-01-12', '2031-01-15', '2031-01-20') };
  const expected = [
    ['public.t_2031_01_no2', '2031-01-10', '2031-01-15'],
    ['public.t_2031_01_no3', '2031-01-20', '2031-02-01'],
  ];
  expect(bounds(await load({ ...spec, dryRun: true }))).toEqual(expected);
  expect(bounds(await load(spec))).toEqual(expected);
  expect(await homes('id')).toEqual(['old', 't_2031_01_no2', 'mid', 't_2031_01_no3']);

  const long = await load({ ...monthly, source: days('2031-01-01'), table: 'é'.repeat(31) });
  expect(long.partitionsCreated[0].name).toBe(`public."${'é'.repeat(27)}_2031_01"`);
});

test('a row that breaks a constraint in a new partition is found, by a dry run too', async () => {
  await load({ ...monthly, source: days('2031-01-01') });
  await loader.db.query('alter table t add check (n <> 1)');
  const source = days('2031-02-01', '2031-02-02', '', '2031-03-03');
  const spec = { ...monthly, source, onViolation: 'reject', maxRejects: 2 };
  const dry = await load({ ...spec, dryRun: true });
  expect(dry.preview.rejects.map(({ line }) => line)).toEqual([3, 4]);
  expect(await load(spec)).toMatchObject({ lastKey: '3', rows: dry.rows });
});

test('a default partition keeps the periods that it has, and rows without a date', async () => {
  await loader.db.query(`create table t (sk bigint, n int, day date) partition by range (day);
    create table rest partition of t default; insert into t values (1, 0, '2031-01-05')`);
  const result = await load({ ...monthly, source: days('2031-01-06', '2031-02-01', '') });
  expect(await homes()).toEqual(['rest', 'rest', 't_2031_02', 'rest']);
  expect(codes(result)).toEqual(['DEFAULT_PARTITION', 'DEFAULT_PARTITION']);
});

test.each([
  [undefined, '2031-03-31T22:30Z', '2031-03-31 00:00:00+00', '2031-04-01 00:00:00+00'],
  ['Europe/Oslo', '2031-03-30T12:00Z', '2031-03-29 23:00:00+00', '2031-03-30 22:00:00+00'],
  // Its clocks show midnight twice, and this is after the first.
  ['America/Havana', '2023-11-05T04:30Z', '2023-11-04 04:00:00+00', '2023-11-05 05:00:00+00'],
])('a day in the zone %s', async (timeZone, time, from, to) => {
  const partitionBy = { column: 'day', per: 'day' };
  const result = await load({ table: 't', source: { files: days(time), timeZone }, partitionBy });
  expect(result.partitionsCreated).toMatchObject([{ from, to }]);
});

test('an empty or infinite date is a bad row, and the keys close up', async () => {
  const source = days('2031-01-01', '', 'infinity', '2031-01-02');
  const spec = { ...monthly, source, columns: { day: { type: 'date' } } };
  expect(await failure({ ...spec, source: days('2031-01-01', '') })).toMatchObject({
    code: 'BAD_ROW',
    line: 3,
    column: 'day',
  });
  const dry = await load({ ...spec, dryRun: true });
  expect(dry.preview.rejects.map(({ line }) => line)).toEqual([3, 4]);
  expect((await load({ ...spec, maxRejects: 2 })).rows).toMatchObject({ inserted: 2, rejected: 2 });
  expect((await loader.db.rows('select sk, n::text from t order by sk')).join(' ')).toBe('1,0 2,3');
});

test('a stray date is named, and too many partitions are refused', async () => {
  const source = days('2031-01-01', '1931-01-01', '2031-02-01');
  expect((await load({ ...monthly, source })).warningDetails).toMatchObject([
    { code: 'STRAY_DATE', message: expect.stringContaining(`${source}, line 3`) },
  ]);
  const months = Array.from({ length: 500 }, (_, at) =>
    new Date(Date.UTC(2040, at)).toISOString().slice(0, 10),
  );
  const many = days(...months.toSpliced(7, 0, '9999-12-31'));
  expect(await failure({ ...monthly, source: many })).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    file: many,
    line: 9,
  });
  expect(await loader.db.exists('t_2040_01')).toBe(false);
});

test('a window is replaced in old and new partitions, and a row outside it gets none', async () => {
  await load({ ...monthly, source: days('2031-01-01', '2031-02-01') });
  const replace = { column: 'day', from: '2031-02-01', to: '2031-04-01' };
  const source = days('2031-02-09', '2031-04-01', '2031-03-09');
  const result = await load({ ...monthly, source, mode: 'replace', replace, maxRejects: 1 });
  expect(result).toMatchObject({ firstKey: '2', lastKey: '3', rowsRemoved: 1 });
  expect(bounds(result)).toEqual([['public.t_2031_03', '2031-03-01', '2031-04-01']]);
});

test('a merge moves rows between partitions, and its deletes need none', async () => {
  const merge = { naturalKey: 'n', deletedWhen: { op: 'D' } };
  const merged = (text, more = {}) =>
    load({ ...monthly, mode: 'merge', merge, source: write(`${++files}.csv`, text), ...more });
  await merged('n,day,op\n1,2031-01-01,I\n2,2031-01-02,I\n3,2031-01-03,I\n4,2031-01-04,I\n');
  const changes = 'n,day,op\n1,2031-02-01,U\n2,,D\n3,2031-09-09,D\n5,,I\n';
  const result = await merged(changes, { maxRejects: 1 });
  expect(result.rows).toMatchObject({ updated: 1, deleted: 2, rejected: 1 });
  expect(bounds(result)).toEqual([['public.t_2031_02', '2031-02-01', '2031-03-01']]);
  await merged('n,op\n4,D\n');
  expect(await homes()).toEqual(['t_2031_02']);
});

test('dimensions, and facts that look them up, may be partitioned', async () => {
  const members = { ...monthly, mode: 'dimension', dimension: { naturalKey: 'n' } };
  await load({ ...members, source: days('2031-01-01', '2031-01-02') });
  await load({ ...members, source: days('2031-01-01', '2031-04-02') });
  expect(await homes()).toEqual(['t_2031_01', 't_2031_04']);

  await load({
    source: days('2031-01-01', '2032-01-02'),
    table: 'versions',
    mode: 'dimension',
    dimension: { naturalKey: 'n', history: 'all', effectiveAt: { column: 'day' } },
    partitionBy: { column: 'valid_from', per: 'year' },
  });
  expect(await loader.db.value('select count(*) from versions_2032')).toBe('1');

  const lookups = [{ column: 'member', dimension: 't', match: { n: 'n' }, onMissing: 'reject' }];
  const source = days('2031-06-01', '2031-06-02', '2031-07-01');
  const facts = await load({ ...monthly, table: 'f', source, lookups, maxRejects: 1 });
  expect(bounds(facts)).toEqual([['public.f_2031_06', '2031-06-01', '2031-07-01']]);
  expect(await loader.db.rows('select member from f order by sk')).toEqual([['1'], ['2']]);
});

test.each([
  ['create table t (sk int, n int, day date)', 'day', 'BAD_TABLE', 'is not partitioned'],
  ['create table t (sk int, n int, day date) partition by list (day)', 'day', 'BAD_TABLE', 'LIST'],
  ['select', 'n', 'COLUMN_MISMATCH', 'needs a date'],
  ['select', 'days', 'COLUMN_MISMATCH', 'fills no such column'],
])('%s: partitions by %s are refused', async (sql, column, code, words) => {
  await loader.db.query(sql);
  const partitionBy = { column, per: 'day' };
  const error = await failure({ table: 't', source: days('2031-01-01'), partitionBy });
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
});

test('partitions belong to the owner of the table, whose rights the load needs', async () => {
  const { db } = loader;
  const [role, owner] = [`${db.name}_role`, `${db.name}_owner`];
  await load({ ...monthly, source: days('2031-01-01') });
  await db.query(`create role ${role} login password 'secret'; create role ${owner};
    grant usage, create on schema gapfree to ${role}; grant usage on schema public to ${role};
    grant all on all tables in schema gapfree, public to ${role}; alter table t owner to ${owner}`);
  onTestFinished(() => db.query(`drop owned by ${role}, ${owner}; drop role ${role}, ${owner}`));
  loader.connections.set('limited', urlOf(db.name, { user: role, password: 'secret' }));

  const spec = { ...monthly, source: days('2031-02-01'), connection: 'limited' };
  const error = await failure(spec);
  expect(error.code).toBe('PERMISSION_DENIED');
  await db.query(error.remedy.match(/GRANT .*;/g).join(''));
  await load(spec);
  expect(await db.value(`select tableowner from pg_tables where tablename = 't_2031_02'`)).toBe(
    owner,
  );
});
