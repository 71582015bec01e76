import { expect, onTestFinished, test } from 'vitest';
import { urlOf } from '../support/database.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const { write, load, failure, probes } = loader;

test('a missing table gets the types that fit every row', async () => {
  const source = write(
    'a.csv',
    'Whole,Price,Flag,Day,At,At Zone,Code\n' +
      '1,2,true,2031-01-02,2031-01-02 03:04:05,2031-01-02T03:04:05+02:00,12\n' +
      '-7,2.50,false,,2031-01-02T00:00:00.25,2031-01-02 00:00:00Z,007\n',
  );
  await load({ source, table: 't', partitionBytes: 60 });
  expect(await loader.db.types('t')).toEqual({
    sk: 'bigint',
    whole: 'bigint',
    price: 'numeric',
    flag: 'boolean',
    day: 'date',
    at: 'timestamp without time zone',
    at_zone: 'timestamp with time zone',
    code: 'text',
  });
  expect(await loader.db.rows('table t order by 1')).toEqual([
    ['1', '1', '2', true, '2031-01-02', '2031-01-02 03:04:05', '2031-01-02 01:04:05+00', '12'],
    ['2', '-7', '2.50', false, null, '2031-01-02 00:00:00.25', '2031-01-02 00:00:00+00', '007'],
  ]);
});

test('a lone backslash and dot is a value', async () => {
  await load({ source: write('a.csv', 'memo\na\n\\.\nb\n'), table: 't' });
  expect((await loader.db.rows('select memo from t order by sk')).flat()).toEqual([
    'a',
    '\\.',
    'b',
  ]);
});

test('a quoted empty field is empty text, but NULL in a column that is not text', async () => {
  await loader.db.query(
    'create table words (sk int, n int, memo text); create table numbers (sk int, n int, memo int)',
  );
  const source = write('a.csv', 'n,memo\n1,""\n2,\n');
  for (const table of ['words', 'numbers']) await load({ source, table });
  expect(await loader.db.rows('select memo from words order by sk')).toEqual([[''], [null]]);
  expect(await loader.db.rows('select memo from numbers order by sk')).toEqual([[null], [null]]);
});

test('names stay names', async () => {
  await loader.db.query(`create table t (n int);
    create table "a.b" (sk bigint, "ok?" text, "x as y" text, """; drop table t" text)`);
  const source = write('a.csv', '"ok?","x as y","""; drop table t"\n1,2,3\n');
  expect((await load({ source, table: '"a.b"' })).table).toBe('public."a.b"');
  expect(await loader.db.rows('table "a.b"')).toEqual([['1', '1', '2', '3']]);
  await load({ source, table: '"new $1 ?"."x""; drop table t; --"', key: 'k"?' });
  expect(await loader.db.value('select "k""?" from "new $1 ?"."x""; drop table t; --"')).toBe('1');
  expect(await loader.db.exists('t')).toBe(true);
});

test('an existing table is matched by name, and keeps its defaults and generated columns', async () => {
  await loader.db.query(`create table t (note text default 'none', qty int, id bigint primary key,
    twice int generated always as (qty * 2) stored, "Tree" text)`);
  await load({ source: write('a.csv', 'tree,QTY\nash,4\n'), table: 't' });
  expect(await loader.db.rows('table t')).toEqual([['none', 4, '1', 8, 'ash']]);
});

test('an identity that is not the key is not overridden', async () => {
  await loader.db.query('create table t (sk int, n int generated always as identity)');
  const error = await failure({ source: write('a.csv', 'n\n1\n'), table: 't' });
  expect(error.code).toBe('COLUMN_MISMATCH');
});

test('a trigger may change values, also beside old rows without a key, or refuse a row', async () => {
  await loader.db.query(`create table t (sk int, n int); insert into t values (null, 0);
    create function double() returns trigger language plpgsql as $$ begin
      if new.n = 13 then raise 'unlucky'; end if; new.n = new.n * 2; return new; end $$;
    create trigger double before insert on t for each row execute function double()`);
  await load({ source: write('a.csv', 'n\n4\n'), table: 't' });
  expect(await loader.db.rows('table t order by n')).toEqual([
    [null, 0],
    [1, 8],
  ]);
  const error = await failure({ source: write('b.csv', 'n\n13\n'), table: 't' });
  expect([error.code, error.message]).toEqual([
    'CONSTRAINT_VIOLATION',
    expect.stringContaining('unlucky'),
  ]);
});

test('a partitioned table takes its rows, and one of its partitions is refused', async () => {
  await loader.db.query(`create table t (sk bigint not null, kind text) partition by list (kind);
    create table t_a partition of t for values in ('a'); create table t_rest partition of t default`);
  const source = write('a.csv', 'kind\nb\na\nc\n');
  await load({ source, table: 't' });
  expect(await loader.db.rows('table t_a')).toEqual([['2', 'a']]);
  expect(await failure({ source, table: 't_a' })).toMatchObject({ code: 'BAD_TABLE' });
});

test('a row may refer to a later row of its load, in another partition', async () => {
  await loader.db.query(
    'create table t (sk int primary key, code text unique, parent text references t (code))',
  );
  const source = write('a.csv', 'code,parent\nleaf,root\ntwig,root\nroot,\n');
  expect((await load({ source, table: 't', partitionBytes: 12 })).rows.inserted).toBe(3);
});

test.each([
  ['create view t as select 1 as sk, 2 as n', 't', 'BAD_TABLE', 'is a view'],
  ['create materialized view t as select 1 as sk', 't', 'BAD_TABLE', 'materialized view'],
  ['select', 'gapfree.loads', 'BAD_TABLE', 'not for loaded tables'],
  ['create table t (n int)', 't', 'BAD_KEY', 'ADD COLUMN sk'],
  ['create table t (sk text, n int)', 't', 'BAD_KEY', 'is text'],
])('%s: %s is refused at plan time', async (sql, table, code, words) => {
  await loader.db.query(sql);
  const error = await failure({ source: write('a.csv', 'n\n1\n'), table });
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
  expect(probes.seen('count.started')).toEqual([]);
});

test('missing privileges are refused at plan time, with grants that are enough', async () => {
  const { db } = loader;
  const role = `${db.name}_role`;
  const source = write('a.csv', 'n\n1\n2\n');
  await load({ source, table: 'warm_up' });
  await db.query(`create role ${role} login password 'secret';
    grant usage on schema gapfree to ${role};
    grant select, insert, update, delete on all tables in schema gapfree to ${role};
    create table t (id serial primary key, n int)`);
  onTestFinished(() => db.query(`drop owned by ${role}; drop role ${role}`));
  loader.connections.set('limited', urlOf(db.name, { user: role, password: 'secret' }));

  const spec = { source, table: 'public.t', connection: 'limited' };
  const error = await failure(spec);
  expect(error.code).toBe('PERMISSION_DENIED');
  await db.query(error.remedy.match(/GRANT .*;/g).join(''));
  expect((await load(spec)).lastKey).toBe('2');
  expect(await db.value('insert into t (n) values (3) returning id')).toBe(3);

  await db.query('alter table t enable row level security');
  expect((await failure({ ...spec, reload: true })).message).toContain('Row-level security');
});
