import { utimesSync } from 'node:fs';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { up as clearReissuedMarks } from '../../migrations/003-reissued-marks.js';
import { connect } from '../support/database.js';
import { failureOf, useSteps } from '../support/steps.js';
import { untilSessions } from './faults/races.js';

const sourceConnections = new Map();
const loader = useSteps({ sourceConnections });
const { load, failure } = loader;
beforeAll(() => {
  sourceConnections.set('shop', loader.db.url);
  const url = new URL(loader.db.url);
  url.searchParams.set('options', '-c TimeZone=Asia/Tokyo -c DateStyle=German');
  loader.connections.set('tokyo', url.toString());
});

/** ` / ` separates lines. */
const csv = (lines, name = 'in.csv') => loader.write(name, `${lines}\n`.replaceAll(' / ', '\n'));
const members = (source, dimension = {}, more = {}) => ({
  table: 'd',
  mode: 'dimension',
  source,
  dimension: { naturalKey: ['code'], ...dimension },
  ...more,
});
const facts = (lines, onMissing, more = {}) => ({
  table: 'f',
  source: csv(lines, 'f.csv'),
  reload: true,
  lookups: [{ column: 'd_sk', dimension: 'd', match: { code: 'code' }, onMissing }],
  ...more,
});
const rows = async (columns, table = 'd') =>
  (await loader.db.rows(`select ${columns} from ${table} order by sk`)).map((row) =>
    row.map(String).join(' '),
  );
const versioned = { history: 'all' };
const snapshot = { ...versioned, onAbsent: 'close', maxClosed: '100%' };
const dated = { ...snapshot, effectiveAt: { fromFileName: true } };

describe('minAge', () => {
  const source = { files: 'drop', minAge: '5m' };
  const settled = (lines, name) => utimesSync(csv(lines, `drop/${name}`), 1, 1);

  test('refuses a snapshot of which it holds back a part', async () => {
    csv('code / A', 'drop/a.csv');
    const file = csv('code / B', 'drop/b.csv');
    await load(members('drop', snapshot));
    expect((await load(members(source, snapshot))).status).toBe('no-op');
    settled('code / A', 'a.csv');
    expect(await failure(members(source, snapshot))).toMatchObject({
      code: 'FILE_CHANGED',
      problem: `A snapshot needs all of its files, and minAge holds back ${file}.`,
    });
    expect((await load(members(source, versioned))).rows.unchanged).toBe(1);
    expect(await rows('code, is_current')).toEqual(['A true', 'B true']);
  });

  test('lets a dated snapshot wait only if none of its date or later is applied', async () => {
    settled('code / A', '2031-01-01-a.csv');
    csv('code / B', 'drop/2031-01-01-b.csv');
    expect((await failure(members(source, dated))).code).toBe('FILE_CHANGED');
    settled('code / B', '2031-01-01-b.csv');
    csv('code / A', 'drop/2031-01-02.csv');
    expect((await load(members(source, dated))).files.loaded).toBe(2);
    settled('code / A', '2031-01-03.csv');
    expect((await failure(members(source, dated))).code).toBe('FILE_CHANGED');
    expect(await rows('code, is_current')).toEqual(['A true', 'B true']);
  });
});

test.each([
  ['replace', (source) => ({ table: 'd', mode: 'replace', source })],
  ['snapshot', (source) => members(source, snapshot)],
])('a %s from a slow query does not undo a newer one', async (_, spec) => {
  await loader.db.query(`create function slowly() returns text language sql set lock_timeout = 0
    as $$ select 'old' from pg_advisory_xact_lock_shared(1) $$`);
  const holder = await connect(loader.db.url);
  onTestFinished(() => holder.end());
  await holder.query('select pg_advisory_lock(1)');
  const slow = await loader.start(spec({ query: 'select slowly() as code', connection: 'shop' }));
  await untilSessions(loader.db, `wait_event = 'advisory'`, 1);
  await load(spec({ query: `select 'new' as code`, connection: 'shop' }));
  await holder.query('select pg_advisory_unlock(1)');
  expect((await failureOf(slow)).code).toBe('SUPERSEDED');
  expect(await rows('code')).toEqual(['new']);
});

describe('the key of a deleted inferred member', () => {
  async function inferAndDelete() {
    await load(members(csv('code,town / A,Oslo'), versioned, on('2030-01-01')));
    await load(facts('code / W / X', 'infer'));
    await loader.db.query(`drop table f; delete from d where code = 'X'`);
  }
  const on = (effectiveAt) => ({ dimension: { naturalKey: ['code'], ...versioned, effectiveAt } });
  const history = ['1 A Oslo', '2 W Bern', '3 N Riga', '4 N Turku'];
  const change = () => load(members(csv('code,town / W,Bern / N,Turku'), versioned));

  test.each([
    ['a dimension load', () => load(members(csv('code,town / N,Riga'), versioned))],
    [
      'an append',
      () => load({ table: 'd', source: csv('code,town,is_current / N,Riga,true', 'more.csv') }),
    ],
  ])('is an ordinary key once %s has given it out again', async (_, reissue) => {
    await inferAndDelete();
    await reissue();
    await change();
    expect(await rows('sk, code, town')).toEqual(history);
  });

  test('is an ordinary key for the later snapshots of the same load', async () => {
    await inferAndDelete();
    csv('code,town / N,Riga', 'drop/2031-01-01.csv');
    csv('code,town / W,Bern / N,Turku', 'drop/2031-01-02.csv');
    await load(members('drop', dated));
    expect(await rows('sk, code, town')).toEqual(history);
  });

  test('marks the next member that is inferred', async () => {
    await inferAndDelete();
    await load(facts('code / N', 'infer'));
    await change();
    expect(await rows('sk, code, town')).toEqual(['1 A Oslo', '2 W Bern', '3 N Turku']);
  });

  test('loses a mark that an older ledger has kept', async () => {
    await inferAndDelete();
    await load(members(csv('code,town / N,Riga'), versioned));
    await loader.db.query(
      'insert into gapfree.inferred select max(target_id), 3 from gapfree.inferred',
    );
    await clearReissuedMarks({ raw: loader.db.query });
    await change();
    expect(await rows('sk, code, town')).toEqual(history);
  });
});

test.each([
  ['timestamptz', 'timestamptz', '00:00:00+00', '00:00:00+00'],
  ['timestamp', 'timestamptz', '00:00:00', '00:00:00+00'],
  ['timestamptz', 'timestamp', '00:00:00+00', '00:00:00'],
])(
  "defaults and triggers run in the role's zone, and validity from %s to %s in UTC",
  async (fromType, toType, from, to) => {
    const settings = `current_setting('TimeZone') || ' ' || current_setting('DateStyle')`;
    await loader.db.query(`
      create table d (sk int primary key, code text, town text, name text, valid_from ${fromType},
        valid_to ${toType}, made text default ${settings});
      create table seen (settings text);
      create function note() returns trigger language plpgsql
        as $$ begin insert into seen select ${settings}; return null; end $$;
      create trigger at_once after insert or update on d for each row execute function note();
      create constraint trigger later after insert or update on d initially deferred
        for each row execute function note()`);
    const tokyo = { connection: 'tokyo' };
    const dimension = {
      history: ['town', 'made'],
      onAbsent: 'close',
      validity: { openEnd: '9999-12-31' },
    };
    const on = (effectiveAt, lines) =>
      load(members(csv(`code,town,name / ${lines}`), { ...dimension, effectiveAt }, tokyo));
    await on('2031-01-01', 'A,Oslo,Ann / B,Riga,Bo');
    await load(facts('code / X', 'infer', tokyo));
    await load(facts('code / Y', 'unknown', tokyo));
    await on('2031-01-02', 'A,Bern,Anna / X,Turku,Xi');

    expect(await loader.db.rows('select settings from seen union select made from d')).toEqual([
      ['Asia/Tokyo German, DMY'],
    ]);
    expect(await rows('code, valid_from, valid_to')).toEqual([
      `null 1900-01-01 ${from} 9999-12-31 ${to}`,
      `A 2031-01-01 ${from} 2031-01-02 ${to}`,
      `B 2031-01-01 ${from} 2031-01-02 ${to}`,
      `X 1900-01-01 ${from} 9999-12-31 ${to}`,
      `A 2031-01-02 ${from} 9999-12-31 ${to}`,
    ]);
  },
);

describe('comparisons', () => {
  const createTypes = `create extension citext;
    create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
    create domain blind_text as text collate blind;
    create domain document as json;
    create domain letter as document;
    create type mood as enum ('low', 'high');
    create domain temper as mood;
    create type parcel as (size numeric, label json);
    create type badge as (label text collate blind);
    create type weight as (size numeric)`;

  test.each(['json', 'letter', 'json[]', 'parcel', 'point'])(
    'a natural key of %s is refused by name',
    async (type) => {
      await loader.db.query(`${createTypes}; create table d (sk int primary key, code ${type})`);
      const code = { parcel: '(1,2)', point: '(1,2)' }[type] ?? '{}';
      const source = { rows: [{ code }] };
      const merge = { table: 'd', source, mode: 'merge', merge: { naturalKey: 'code' } };
      for (const spec of [members(source), merge, { ...merge, dryRun: true }]) {
        const error = await failure(spec);
        expect(error.code).toBe('COLUMN_MISMATCH');
        expect(error.message).toContain(`naturalKey names "code", which is ${type}.`);
      }
    },
  );

  test.each(['text collate blind', 'blind_text', 'citext'])(
    'under a natural key of %s, ABC and abc are one member',
    async (type) => {
      await loader.db.query(
        `${createTypes}; create table d (sk int primary key, code ${type}, town text)`,
      );
      const clash = csv('code,town / ABC,Oslo / abc,Riga');
      expect((await failure(members(clash))).code).toBe('DUPLICATE_MEMBER');
      const twins = csv('code,town / ABC,Oslo / abc,Oslo');
      expect((await load(members(twins, {}, { dryRun: true }))).rows.inserted).toBe(1);
      await load(members(twins));
      await load(members(csv('code,town / Abc,Bern')));
      await load(facts('code / aBC / Xy / XY / xy', 'infer'));
      await load(facts('code / xY', 'fail'));
      expect(await rows('sk, code, town')).toEqual(['1 ABC Bern', '2 Xy null']);
      expect(await rows('d_sk', 'f')).toEqual(['1', '2', '2', '2', '2']);
    },
  );

  test('every change of a value is seen, whatever its type', async () => {
    const changes = [
      ['letter', '[1]', '[2]'],
      ['document[]', '{1}', '{2}'],
      ['parcel', '(1,1)', '(1,2)'],
      ['interval', '1 mon', '30 days'],
      ['interval[]', '{1 mon}', '{30 days}'],
      ['citext', 'a', 'A'],
      ['citext[]', '{a}', '{A}'],
      ['text collate blind', 'a', 'A'],
      ['text[] collate blind', '{a}', '{A}'],
      ['blind_text collate "C"', 'a', 'A'],
      ['blind_text[]', '{a}', '{A}'],
      ['badge', '(a)', '(A)'],
      ['temper', 'low', 'high'],
      ['box', '(1,1),(0,0)', '(2,2),(1,1)'],
    ];
    const nonChanges = [
      ['numeric', '1.5', '1.50'],
      ['weight[]', '{(1.5)}', '{(1.50)}'],
      ['jsonb', '[1]', '[ 1.0 ]'],
    ];
    const cases = [...changes, ...nonChanges];
    await loader.db.query(`${createTypes}; create table d (sk int primary key, code int,
      ${cases.map(([type], at) => `v${at} ${type}`)}, valid_from timestamptz, valid_to timestamptz)`);
    // Each member has one column in which to change.
    const source = (changed) => {
      const values = (code) => cases.map(([, a, b], at) => `"${changed && at === code ? b : a}"`);
      const lines = cases.map((_, code) => `${code},${values(code)}`);
      return csv([`code,${cases.map((_, at) => `v${at}`)}`, ...lines].join(' / '));
    };
    await load(members(source(false), versioned));
    expect((await load(members(source(false), versioned))).rows.unchanged).toBe(cases.length);
    await load(members(source(true), versioned));
    const changed = (await rows('code')).slice(cases.length).map((code) => cases[code]);
    expect(changed).toEqual(changes);
  });

  test("a lookup's key in a column of text is compared as text", async () => {
    await load(members(csv('code / A / B')));
    await loader.db.query('create table f (sk int primary key, n int, d_sk text collate "C")');
    const upsert = { mode: 'dimension', dimension: { naturalKey: ['n'] }, reload: undefined };
    await load(facts('n,code / 1,A / 2,A', 'fail', upsert));
    expect((await load(facts('n,code / 1,A / 2,B', 'fail', upsert))).rows.updated).toBe(1);
    expect(await rows('d_sk', 'f')).toEqual(['1', '2']);
  });
});

test('a table that inherits its key gets no keys, from a load or a lookup', async () => {
  await loader.db.query(`create table parent (sk int, code text); create table d () inherits (parent);
    create table coded (code text); create table own (sk int) inherits (coded)`);
  const source = csv('code / A');
  const refusal = { code: 'BAD_TABLE', remedy: expect.stringContaining('Load into public.parent') };
  expect(await failure({ table: 'd', source, dryRun: true })).toMatchObject(refusal);
  expect(await failure(facts('code / A', 'infer'))).toMatchObject(refusal);
  expect((await load({ table: 'parent', source })).lastKey).toBe('1');
  expect((await load({ table: 'own', source })).lastKey).toBe('1');
});

test('members that are already there need no room in a smallint key', async () => {
  await loader.db.query('create table d (sk smallint primary key, code int)');
  const codes = (from) =>
    csv(['code', ...Array.from({ length: 20_000 }, (_, at) => from + at)].join('\n'));
  await load(members(codes(0)));
  expect((await load(members(codes(1)))).rows).toMatchObject({ inserted: 1, unchanged: 19_999 });
  expect((await failure(members(codes(20_001)))).code).toBe('KEY_OVERFLOW');
});
