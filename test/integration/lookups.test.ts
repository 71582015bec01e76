import { expect, onTestFinished, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { recentLoads } from '../../warehouse/ledger/find-loads.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import { urlOf } from '../support/database.js';
import { resultOf, useSteps } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const split = {
  columns: { code: 'text' },
  async *rows(rows) {
    for await (const row of rows) for (const code of row.codes.split(' ')) yield { ...row, code };
  },
};
const loader = useSteps({ transforms: { split } });
const column = async (name, table = 'f') =>
  (await loader.db.rows(`select ${name} from ${table} order by sk`))
    .flat()
    .map((v) => v ?? '-')
    .join(' ');
const lookup = (onMissing, more = {}) => ({
  column: 'd_sk',
  dimension: 'd',
  match: { code: 'code' },
  onMissing,
  ...more,
});
const facts = (csv, lookups, more = {}) => ({
  source: loader.write('f.csv', csv),
  table: 'f',
  lookups,
  ...more,
});
const plain = () =>
  loader.db.query(`create table d (sk serial primary key, code varchar(3) not null unique, size int not null, memo text);
    insert into d (code, size) values ('A', 1), ('007', 2)`);
// P changes in March, is away in May, and returns. Q leaves in March.
const versioned = () =>
  loader.db.query(`create table d (sk int primary key, code text, valid_from date, valid_to date, is_current bool);
    insert into d values (1, 'P', '2030-01-01', '2030-03-01', false), (2, 'Q', '2030-01-01', '2030-03-01', false),
      (3, 'P', '2030-03-01', '2030-05-01', false), (4, 'P', '2030-06-01', null, true)`);

function ledger() {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  return db;
}

test('a missing member fails the load, with the first row and the commonest values', async () => {
  await plain();
  const csv = 'n,code\n1,A\nbad\n2,A\n3,X\n4,LONGER\n5,LONGER\n';
  const error = await loader.failure(
    facts(csv, [lookup('fail')], { maxRejects: 1, partitionBytes: 12 }),
  );
  expect(error).toMatchObject({ code: 'MISSING_MEMBER', line: 5, column: 'code' });
  expect(error.message).toContain('"LONGER" (2 rows)\n  "X" (1 row)');
  expect(await loader.db.exists('f')).toBe(false);
});

test('null and unknown: the unknown member is made once, never matches, and is no gap', async () => {
  await plain();
  await loader.db.query(
    'create table f (sk int primary key, n int, d_sk int references d, other int)',
  );
  const spec = facts(
    'n,code\n1,007\n2,X\n3,\n4,?\n',
    [lookup('unknown'), lookup(null, { column: 'other' })],
    { reload: true },
  );
  await loader.load(spec);
  const { lookups } = await loader.load(spec);
  expect(lookups[0]).toEqual({ column: 'd_sk', matched: 1, missing: 2, inferred: 0 });
  expect(await column('d_sk')).toBe('2 -1 -1 -1 2 -1 -1 -1');
  expect(await column('other')).toBe('2 - - - 2 - - -');
  expect(await loader.db.rows('select * from d where sk < 1')).toEqual([[-1, '?', 0, null]]);
  expect(await verifyTable(ledger(), { table: 'd' })).toMatchObject({
    ok: true,
    rows: 3,
    gaps: [],
    keysFromOthers: '2',
  });
});

test('members are inferred once from rows that stay, as a dry run foretells, and can be traced', async () => {
  await plain();
  const lookups = [
    lookup('infer'),
    lookup('infer', { column: 'to_sk', match: { code: 'to' } }),
    lookup('reject', { column: 'via_sk', match: { code: 'via' } }),
  ];
  const spec = facts('code,to,via\nN,N,no\nZ,Y,A\nB,Z,\nZ,A,007\n', lookups, {
    maxRejects: 1,
    partitionBytes: 12,
  });
  const dry = await loader.load({ ...spec, dryRun: true });
  expect(await column('code', 'd')).toBe('A 007');
  const result = await loader.load(spec);
  expect(result).toMatchObject({ lookups: dry.lookups, rows: dry.rows, lastKey: '3' });
  expect(result.lookups.map(Object.values)).toEqual([
    ['d_sk', 0, 3, 2],
    ['to_sk', 2, 1, 1],
    ['via_sk', 2, 1, 0],
  ]);
  expect(dry.preview.firstRows.map((row) => row.to_sk)).toEqual(['5', '3', '1']);
  expect(await column('code', 'd')).toBe('A 007 Z B Y');
  expect(await column('sk, d_sk, to_sk, via_sk')).toBe('1 3 5 1 2 4 3 - 3 3 1 2');

  const db = ledger();
  expect(await readRejects(db, result.loadId, { limit: 5 })).toMatchObject([
    { line: 2, raw: 'N,N,no', column: 'via', reason: 'public.d has no member with code = "no".' },
  ]);
  expect(await traceKey(db, { table: 'd' }, 4n)).toMatchObject({
    loadId: result.loadId,
    row: 3,
    inferred: true,
  });
  expect(await traceKey(db, { table: 'f' }, 1n)).toMatchObject({ row: 2 });
  expect(await verifyTable(db, { table: 'd' })).toMatchObject({
    ok: true,
    gaps: [],
    keysFromOthers: '2',
  });
  expect((await recentLoads(db, 1))[0].loadId).toBe(result.loadId);
  expect(await loader.db.value(`select nextval('d_sk_seq')`)).toBe('6');
  expect(
    await loader.db.value(`select array_agg(key order by key)::text from gapfree.inferred
    join gapfree.targets on id = target_id where relation = 'd'::regclass`),
  ).toBe('{3,4,5}');
  expect(await loader.db.stagingTables()).toEqual([]);
});

test('many rows to a member, which are matched in one pass, meet the same rules', async () => {
  await versioned();
  const csv = `code,via\n${'P,P\nQ,P\n,Z\n'.repeat(8)}`;
  const via = { column: 'via_sk', match: { code: 'via' } };
  const spec = facts(csv, [
    lookup('unknown'),
    lookup('fail', { ...via, column: 'again' }),
    lookup('infer', via),
  ]);
  const dry = await loader.load({ ...spec, dryRun: true });
  const { lookups } = await loader.load(spec);
  expect(lookups).toEqual(dry.lookups);
  expect(lookups.map(({ matched, missing }) => [matched, missing])).toEqual([
    [8, 8],
    [24, 0],
    [16, 8],
  ]);
  expect(await column('d_sk, again')).toBe(Array(8).fill('4 4 -1 4 -1 5').join(' '));

  const failure = (onMissing) => loader.failure(facts(csv, [lookup(onMissing)], { table: 'g' }));
  expect(await failure('fail')).toMatchObject({ code: 'MISSING_MEMBER', line: 3 });
  await loader.db.query(`insert into d values (6, 'P', '2030-08-01', null, true)`);
  expect(await failure('null')).toMatchObject({ code: 'AMBIGUOUS_MEMBER', line: 2 });
});

test.each([
  ['dense keys', {}],
  ['ordered keys', { key: { orderBy: ['n'] } }],
  ['a replace', { mode: 'replace' }],
  ['room for the row that breaks a check before it', { maxRejects: 5, onViolation: 'reject' }],
])('among many rows to a member, one that is missing fails a load with %s', async (_, more) => {
  await plain();
  await loader.db.query('create table f (sk int primary key, n int check (n > 0), d_sk int)');
  const sound = `n,code\n${'maxRejects' in more ? 0 : 1},A\n${'1,007\n1,\n'.repeat(4)}`;
  expect(await loader.failure(facts(`${sound}2,Z\n`, [lookup('fail')], more))).toMatchObject({
    code: 'MISSING_MEMBER',
    line: 11,
  });
  const { lookups } = await loader.load(facts(sound, [lookup('fail')], more));
  expect(lookups).toEqual([{ column: 'd_sk', matched: 5, missing: 0, inferred: 0 }]);
  expect(await column('d_sk')).toMatch(/^(1 )?2 - 2 - 2 - 2 -$/);
});

test('asOf finds the version of the time, and infer falls back on a closed member', async () => {
  await versioned();
  const csv = 'code,at\nP,2029-01-01\nP,2030-03-01\nP,2030-05-01\nP,2031-01-01\nQ,2030-04-01\nP,\n';
  const { lookups } = await loader.load(
    facts(csv, [
      lookup('null', { asOf: 'at' }),
      lookup('infer', { column: 'nearest', asOf: 'at' }),
      lookup('null', { column: 'now' }),
      lookup('infer', { column: 'latest' }),
    ]),
  );
  expect(await column('d_sk')).toBe('1 3 - 4 - -');
  expect(await column('nearest')).toBe('1 3 3 4 2 -');
  expect(await column('now')).toBe('4 4 4 4 - 4');
  expect(await column('latest')).toBe('4 4 4 4 2 4');
  expect(lookups.map(({ matched, missing }) => [matched, missing])).toEqual([
    [3, 2],
    [5, 0],
    [5, 1],
    [6, 0],
  ]);
});

test('several matches are an error, but only for rows that meet them', async () => {
  await versioned();
  await loader.db.query(`insert into d values (5, 'P', '2030-08-01', null, true)`);
  const dated = [lookup('null', { asOf: 'at' })];
  const csv = 'code,at\nP,2030-07-01\nP,2030-08-01\n';
  expect(await loader.failure(facts(csv, dated))).toMatchObject({
    code: 'AMBIGUOUS_MEMBER',
    line: 3,
  });
  expect(await loader.failure(facts(csv, [lookup('null')]))).toMatchObject({
    code: 'AMBIGUOUS_MEMBER',
    line: 2,
  });
  await loader.load(facts('code,at\nP,2030-07-01\n', dated));
  expect(await column('d_sk')).toBe('4');
});

test('composite keys are inferred in source order under ordered keys, valid since 1900', async () => {
  await versioned();
  await loader.db.query('alter table d add part text');
  const composite = lookup('infer', { match: { code: 'code', part: 'Part No' } });
  await loader.load(
    facts('code,Part No\nab,c\na,bc\nab,c\n', [composite], { key: { orderBy: 'code' } }),
  );
  expect(await column('d_sk')).toBe('6 5 5');
  expect(await loader.db.rows('select * from d where sk = 5')).toEqual([
    [5, 'ab', '1900-01-01', null, true, 'c'],
  ]);
});

test('loads that infer the same member at once share it, and a changed dimension is planned again', async () => {
  await plain();
  const spec = facts('code\nZ\n', [lookup('infer')]);
  const { handle, gate } = await heldAt(loader, spec, 'publish.beforeLock');
  await loader.db.query(
    'alter table d add born date not null default now(); alter table d alter born drop default',
  );
  const rival = await loader.start({ ...spec, table: 'a' });
  gate.release();
  const results = await Promise.all([handle, rival].map(resultOf));
  expect(results.map(({ lookups }) => lookups[0].inferred).sort()).toEqual([0, 1]);
  expect([await column('d_sk'), await column('d_sk', 'a')]).toEqual(['3', '3']);
});

test.each([
  [{ dimension: 'nowhere' }, 'BAD_TABLE', 'Load the dimension first'],
  [{ match: { cod: 'code' } }, 'COLUMN_MISMATCH', 'Is it "code"?'],
  [{ match: { code: 'cod' } }, 'COLUMN_MISMATCH', 'lookups[0].match.code'],
  [{ column: 'sk' }, 'INVALID_SPEC', 'must not be the key'],
  [{ asOf: 'code' }, 'BAD_TABLE', 'valid_from'],
])('%j is refused', async (change, code, words) => {
  await plain();
  const error = await loader.failure(facts('code\nA\n', [lookup('fail', change)]));
  expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
});

test('what a role may not do is refused at plan time, with grants that are enough', async () => {
  const { db, probes } = loader;
  const role = `${db.name}_role`;
  await plain();
  await loader.load(facts('code\nA\n', [lookup('fail')]));
  await db.query(`create role ${role} login password 'secret';
    grant usage, create on schema gapfree, public to ${role};
    grant select, insert, update, delete on all tables in schema gapfree to ${role};
    grant select, insert, update on f to ${role}`);
  onTestFinished(() => db.query(`drop owned by ${role}; drop role ${role}`));
  loader.connections.set('limited', urlOf(db.name, { user: role, password: 'secret' }));

  const limited = (code, onMissing, more = {}) =>
    facts(`code\n${code}\n`, [lookup(onMissing)], { connection: 'limited', reload: true, ...more });
  const refusal = async (spec) => {
    probes.reset();
    const { code, message } = await loader.failure(spec);
    expect([code, probes.seen('count.started')]).toEqual(['PERMISSION_DENIED', []]);
    return message;
  };
  const loadOnceGranted = async (spec, lacking) => {
    const message = await refusal(spec);
    expect(message).toContain(`GRANT ${lacking} TO`);
    await db.query(message.match(/GRANT .*;/g).join(''));
    await loader.load(spec);
  };
  await loadOnceGranted(limited('007', 'fail'), 'SELECT ON public.d');
  expect(await refusal(limited('Z', 'unknown'))).toContain('GRANT INSERT ON public.d');
  await loadOnceGranted(limited('Z', 'infer'), 'INSERT ON public.d');
  expect(await column('d_sk')).toBe('1 2 3');
  await loadOnceGranted(
    limited('Z', 'fail', { mode: 'replace', reload: false }),
    'DELETE ON public.f',
  );
  expect(await column('d_sk')).toBe('3');

  await db.query(`grant delete on d to ${role}; revoke select on f from ${role}`);
  const replace = { source: { rows: [{ code: 'B', size: 1 }] }, table: 'd', mode: 'replace' };
  expect(await refusal({ ...replace, connection: 'limited' })).toContain(
    'GRANT SELECT ON public.f',
  );

  await db.query(`grant select on f to ${role}; alter table d enable row level security`);
  expect(await refusal(limited('A', 'null'))).toContain('Row-level security');
});

test('a dimension load looks keys up too, and a later one fills an inferred member in', async () => {
  const towns = (csv) => ({
    source: loader.write('d.csv', csv),
    table: 'd',
    mode: 'dimension',
    dimension: { naturalKey: 'code', history: 'all' },
  });
  await loader.load(towns('code,name\nA,Oslo\n'));
  const people = { mode: 'dimension', dimension: { naturalKey: 'id', history: 'd_sk' } };
  await loader.load(facts('id,code\n1,A\n2,B\n', [lookup('infer')], people));
  await loader.load(towns('code,name\nB,Riga\n'));
  expect(await column('name', 'd')).toBe('Oslo Riga');
  const { rows } = await loader.load(
    facts('id,code\n1,B\n2,B\n3,C\n', [lookup('reject')], { ...people, maxRejects: 1 }),
  );
  expect(rows).toMatchObject({ read: 3, inserted: 1, unchanged: 1, rejected: 1 });
  expect(await column('id, d_sk')).toBe('1 1 2 2 1 2');
  expect(await verifyTable(ledger(), { table: 'd' })).toMatchObject({ ok: true, gaps: [] });
  const error = await loader.failure(
    facts('code\nX\n', [lookup('infer', { match: { name: 'code' } })]),
  );
  expect(error.message).toContain('must name the natural key');
});

test.each([
  ['NOT NULL', 'not null', {}],
  ['in the natural key', '', { mode: 'dimension', dimension: { naturalKey: 'd_sk' } }],
])('a row that gets no key for a column that is %s is a bad row', async (_, rule, mode) => {
  await plain();
  await loader.db.query(`create table f (sk int primary key, n int, d_sk int ${rule})`);
  const spec = facts('n,code\n1,\n2,X\n3,A\n', [lookup('null')], mode);
  expect(await loader.failure(spec)).toMatchObject({ line: 2, column: 'code' });
  const { rows } = await loader.load({ ...spec, maxRejects: 2 });
  expect(rows).toMatchObject({ read: 3, inserted: 1, rejected: 2 });
  expect([await column('n'), await column('d_sk')]).toEqual(['3', '1']);
});

test('a column that would round a key, or cannot take one, is refused', async () => {
  await plain();
  await loader.db.query(`create table f (sk int primary key, rounds real, day date,
    made int generated always as (1) stored)`);
  for (const column of ['rounds', 'day', 'made']) {
    expect(await loader.failure(facts('code\nA\n', [lookup('fail', { column })]))).toMatchObject({
      code: 'COLUMN_MISMATCH',
      message: expect.stringContaining(`"${column}" of public.f cannot hold`),
    });
  }
});

test("a transform's output is what is looked up", async () => {
  await plain();
  const spec = facts('codes\nA Z\n007\n', [lookup('reject')], {
    transform: { name: 'split' },
    maxRejects: 1,
  });
  expect((await loader.load(spec)).rows).toMatchObject({
    read: 2,
    added: 1,
    inserted: 2,
    rejected: 1,
  });
  expect(await column('sk, d_sk')).toBe('1 1 2 2');
});

test('a member inferred under sparse keys is traced past rejects', async () => {
  await plain();
  const more = { key: { strategy: 'sparse' }, maxRejects: 2, partitionBytes: 10 };
  await loader.load(facts('n,code\n1,A\nbad\n2,A\n3,A\nbad\n4,Z\n', [lookup('infer')], more));
  expect(await traceKey(ledger(), { table: 'd' }, 3n)).toMatchObject({ row: 6 });
});

test('lookups that only read share a dimension, and a load of it waits for them', async () => {
  await plain();
  const spec = facts('code\nA\n', [lookup('fail')]);
  const { handle, gate } = await heldAt(loader, spec, 'publish.beforeCommit');
  await loader.load({ ...spec, table: 'g' });
  const writer = await loader.start({ source: { rows: [{ code: 'B', size: 1 }] }, table: 'd' });
  const waiting = `select count(*)::int from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`;
  await expect.poll(() => loader.db.value(waiting), { timeout: 20_000 }).toBe(1);
  gate.release();
  await Promise.all([handle, writer].map(resultOf));
});
