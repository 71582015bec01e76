import { afterAll, beforeAll, expect, test } from 'vitest';
import { resolveSpec } from '../../cli/load/resolve-spec.js';
import { traceKey } from '../../steps/audit/trace.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { failureOf, resultOf, useSteps } from '../support/steps.js';

const loader = useSteps();
const { write, load, failure } = loader;
let ledger: ReturnType<typeof openDatabase>;
beforeAll(() => {
  ledger = openDatabase(loader.db.url);
});
afterAll(() => ledger.close());

const csv = (name, ...lines) => write(name, `at,n\n${lines.map((line) => `${line}\n`).join('')}`);
const spec = (source, replace, more = {}) => ({
  source,
  table: 't',
  mode: 'replace',
  replace,
  ...more,
});
const rows = () => loader.db.value(`select string_agg(sk || ':' || n, ' ' order by sk) from t`);
const march = { column: 'at', from: '2031-03-01', to: '2031-04-01' };
const monthly = { column: 'at', per: 'month' };
const quarter = ['2031-02-28,a', '2031-03-01,b', '2031-03-31,c', '2031-04-01,d'];

async function seed(type, ...lines) {
  await loader.db.query(`create table t (sk int primary key, at ${type}, n text)`);
  return load({ source: csv('old.csv', ...lines), table: 't' });
}

async function gaps() {
  const found = await verifyTable(ledger, { table: 't' });
  expect(found).toMatchObject({ ok: true, ledgerFaults: [] });
  return found.gaps.flatMap(({ cause, examples }) =>
    examples.map(({ from, to }) => `${cause} ${from}-${to}`),
  );
}

test('a range is swapped, the rest keeps its keys, and the ledger follows', async () => {
  await seed('date', ...quarter);
  const restate = spec(csv('new.csv', '2031-03-05,x', '2031-03-06,y', '2031-03-07,z'), march);
  const expected = { firstKey: '5', lastKey: '7', rowsRemoved: 2, warnings: [] };
  expect(await load({ ...restate, dryRun: true })).toMatchObject(expected);
  expect(await load(restate)).toMatchObject(expected);

  // The window is now the latest, so it leaves no further hole.
  csv('new.csv', '2031-03-05,w');
  const shorter = { firstKey: '5', lastKey: '5', rowsRemoved: 3, warnings: [] };
  expect(await load({ ...restate, dryRun: true })).toMatchObject(shorter);
  const result = await load(restate);
  expect(result).toMatchObject(shorter);
  expect([await rows(), await gaps()]).toEqual(['1:a 4:d 5:w', ['removed 2-3']]);
  const trace = (key) => traceKey(ledger, { table: 't' }, key);
  expect([await trace(4n), await trace(5n)]).toMatchObject([
    { row: 4 },
    { loadId: result.loadId, row: 1 },
  ]);
  await expect(trace(2n)).rejects.toMatchObject({ code: 'KEY_NOT_FOUND' });
  await expect(undoLoad(ledger, result.loadId)).rejects.toThrow('replaced a window');

  expect(await load({ source: '.', table: 't' })).toMatchObject({ status: 'no-op' });
  csv('new.csv', '2031-03-05,v');
  await load({ source: '.', table: 't', onChangedFile: 'replace' });
  expect(await rows()).toBe('1:a 4:d 5:v');
});

test('a row outside the range is a bad row, and an empty source needs allowEmpty', async () => {
  await seed('date', ...quarter);
  const restate = spec(csv('new.csv', '2031-03-05,x', '2031-04-01,y', ',z', '2031-03-06,w'), march);
  expect(await failure(restate)).toMatchObject({
    code: 'BAD_ROW',
    message: expect.stringMatching(/3.*"2031-04-01" is outside/s),
  });
  const { preview } = await load({ ...restate, dryRun: true });
  expect(preview).toMatchObject({
    rejects: [{ line: 3 }, { line: 4 }],
    wouldFail: { code: 'BAD_ROW' },
  });
  expect(await load({ ...restate, maxRejects: 2 })).toMatchObject({
    rows: { inserted: 2, rejected: 2 },
  });
  expect(await traceKey(ledger, { table: 't' }, 6n)).toMatchObject({ row: 4 });

  expect((await failure(spec(csv('none.csv'), march))).code).toBe('NO_ROWS');
  expect((await failure(spec(csv('far.csv', '2032-01-01,q'), march, { maxRejects: 1 }))).code).toBe(
    'NO_ROWS',
  );
  expect(
    (await failure(spec({ files: 'new.csv', minAge: '5m' }, march, { allowEmpty: true }))).code,
  ).toBe('FILE_CHANGED');
  await load(spec('none.csv', monthly, { allowEmpty: true }));
  expect(await rows()).toBe('1:a 4:d 5:x 6:w');
  expect(await load(spec('*.tsv', march, { allowEmpty: true }))).toMatchObject({ rowsRemoved: 2 });
  expect([await rows(), await gaps()]).toEqual(['1:a 4:d', ['removed 2-3']]);
});

test.each([
  ['timestamptz', 'Europe/Oslo', monthly, '1:a 4:x'],
  ['timestamptz', 'Europe/Oslo', march, '1:a 4:x'],
  ['timestamptz', undefined, monthly, '1:a 2:b 4:x'],
  ['timestamptz', undefined, march, '1:a 2:b 4:x'],
  ['timestamp', 'Europe/Oslo', monthly, '1:a 2:b 4:x'],
])('a %s is divided by the zone %s, for %j', async (type, timeZone, replace, expected) => {
  await loader.db.query(`create table t (sk int primary key, at ${type}, n text);
    insert into t values (1, '2031-02-28 22:59Z', 'a'), (2, '2031-02-28 23:00Z', 'b'), (3, null, 'c'), (4, '2031-03-09Z', 'd')`);
  await load(spec({ files: csv('new.csv', '2031-03-15 12:00,x'), timeZone }, replace));
  expect((await rows()).replace(' 3:c', '')).toBe(expected);
});

test('a day begins at the first of two midnights', async () => {
  await seed('timestamptz', '2023-11-05T03:59Z,a', '2023-11-05T04:30Z,b');
  const source = { files: csv('new.csv', '2023-11-05T12:00Z,x'), timeZone: 'America/Havana' };
  await load(spec(source, { column: 'at', per: 'day' }));
  expect(await rows()).toBe('1:a 2:x');
});

test('per replaces scattered days, and takes no bad row', async () => {
  const days = Array.from({ length: 100 }, (_, n) =>
    new Date(Date.UTC(2031, 0, 1 + n)).toJSON().slice(0, 10),
  );
  await seed('date', ...days.map((day) => `${day},old`));
  const daily = { column: 'at', per: 'day' };
  for (const bad of [',x', 'soon,x']) {
    const refused = await failure(
      spec(csv('new.csv', '2031-01-01,x', bad), daily, { maxRejects: 5 }),
    );
    expect(refused.message).toContain('maxRejects sets none aside');
  }
  const source = csv('new.csv', ...days.filter((_, n) => n % 2 === 0).map((day) => `${day},new`));
  expect(await load(spec(source, daily))).toMatchObject({ rowsRemoved: 50, firstKey: '101' });
  expect(await loader.db.value(`select count(*)::int from t where n = 'old' and sk % 2 = 0`)).toBe(
    50,
  );
  expect((await verifyTable(ledger, { table: 't' })).gaps).toMatchObject([
    { cause: 'removed', keys: '50' },
  ]);
});

test('by replaces groups, with NULLs and looked-up keys', async () => {
  await load({ source: { rows: [{ code: 'p' }, { code: "o'q" }] }, table: 'shop' });
  const lookups = [
    { column: 'shop_sk', dimension: 'shop', match: { code: 'code' }, onMissing: 'null' },
  ];
  const groups = (...lines) =>
    spec(
      write('g.csv', `code,kind,n\n${lines.join('\n')}\n`),
      { by: ['shop_sk', 'kind'] },
      { lookups },
    );
  await load(groups("p,u',a", 'p,,b', "o'q,u',c", ',,d', 'p,v,e', "p,u',f"));
  const restate = groups("p,u',x", ',,y', 'p,,z');
  expect(await load({ ...restate, dryRun: true })).toMatchObject({ rowsRemoved: 4, firstKey: '6' });
  expect(await load(restate)).toMatchObject({ rowsRemoved: 4 });
  expect([await rows(), await gaps()]).toEqual([
    '3:c 5:e 6:x 7:y 8:z',
    ['removed 1-2', 'removed 4-4'],
  ]);
});

test('only facts and foreign keys that point into the window are in the way', async () => {
  await seed('date', ...quarter);
  const lookups = [{ column: 't_sk', dimension: 't', match: { n: 'n' } }];
  await load({ source: { rows: [{ n: 'a' }] }, table: 'facts', lookups });
  await loader.db.query(
    'create table child (t int references t on delete cascade); insert into child values (4)',
  );
  const restate = (day) => spec(csv('new.csv', `${day},x`), monthly);
  expect((await failure(restate('2031-02-01'))).code).toBe('KEYS_IN_USE');
  expect((await failure(restate('2031-04-01'))).code).toBe('KEYS_IN_USE');
  await load(restate('2031-03-01'));
  expect(await rows()).toBe('1:a 4:d 5:x');
});

test.each([[march], [monthly], [{ by: 'at' }]])(
  '%j deletes from one partition only',
  async (replace) => {
    await loader.db.query(`create table t (sk int, at date, n text) partition by range (at);
    create table t_march partition of t for values from ('2031-03-01') to ('2031-04-01');
    create table t_rest partition of t default`);
    await load({ source: csv('old.csv', ...quarter), table: 't' });
    const held = loader.probes.holdOnce('publish.beforeCommit');
    const running = await loader.start(
      spec(csv('new.csv', '2031-03-01,x', '2031-03-31,y'), replace),
    );
    await Promise.race([held.reached, running.result()]);
    const written = await loader.db.rows(`select relation::regclass::text from pg_locks
    where mode = 'RowExclusiveLock' and relation in ('t_march'::regclass, 't_rest'::regclass)
      and database = (select oid from pg_database where datname = current_database())`);
    expect([written, await rows()]).toEqual([[['t_march']], '1:a 2:b 3:c 4:d']);
    held.release();
    await resultOf(running);
    expect(await rows()).toBe('1:a 4:d 5:x 6:y');
  },
);

test.each([
  [monthly, monthly, '2031-03-20,y', true],
  [monthly, monthly, '2031-04-20,y', false],
  [march, { ...march, from: '2031-03-31', to: '2031-05-01' }, '2031-04-20,y', true],
  [march, { ...march, from: '2031-04-01', to: '2031-05-01' }, '2031-04-20,y', false],
  [monthly, { by: 'n' }, '2031-04-20,x', true],
  [{ by: 'n' }, { by: 'n' }, '2031-03-05,y', false],
  [undefined, monthly, '2031-04-20,y', true],
  [monthly, undefined, '2031-04-20,y', true],
])('an older %j and a newer %j of %s overlap: %s', async (older, newer, line, overlap) => {
  await seed('date', ...quarter);
  const held = loader.probes.holdOnce('publish.beforeLock');
  const slow = await loader.start(spec(csv('older.csv', '2031-03-05,x'), older));
  await held.reached;
  await load(spec(csv('newer.csv', line), newer));
  held.release();
  if (overlap) expect((await failureOf(slow)).code).toBe('SUPERSEDED');
  else expect((await resultOf(slow)).rows.inserted).toBe(1);
});

test('a window that cannot be drawn is refused, and numbers are bounds too', async () => {
  await loader.db.query('create table t (sk int primary key, at int, n text, day date)');
  const source = csv('old.csv', '1,a', '2,b', '10,c');
  await load({ source, table: 't' });
  for (const [replace, said] of [
    [{ column: 'at' }, 'must be {column, from, to}'],
    [monthly, 'needs a date'],
    [march, 'must be values of "at"'],
    [{ column: 'at', from: 2, to: 2 }, 'must be above'],
    [{ ...march, column: 'day', to: '2031-04-01T12:00' }, 'must be a date'],
    [{ by: 'day' }, 'that this load fills'],
    [{ by: 'sk' }, 'that this load fills'],
  ]) {
    expect((await failure(spec(source, replace))).message).toContain(said);
  }
  const flags = {
    table: 't',
    mode: 'replace',
    replaceColumn: 'at',
    replaceFrom: '2',
    replaceTo: '10',
  };
  await load(resolveSpec([csv('new.csv', '9,x')], flags).spec);
  expect(await rows()).toBe('1:a 3:c 4:x');
  expect(() => resolveSpec([source], { ...flags, mode: 'append' })).toThrow('must be "replace"');
});

test("a unique index ignores the window's old rows, and a new month gets its partition", async () => {
  await seed('date', ...quarter);
  await loader.db.query('create unique index on t (n)');
  const source = csv('new.csv', '2031-03-02,b', '2031-03-03,a', '2031-03-04,c');
  const restate = spec(source, march, { onViolation: 'reject', maxRejects: 1 });
  const expected = { rows: { inserted: 2, rejected: 1 }, rowsRemoved: 2, lastKey: '6' };
  expect(await load({ ...restate, dryRun: true })).toMatchObject(expected);
  expect((await failure({ ...restate, replace: monthly })).code).toBe('CONSTRAINT_VIOLATION');
  expect(await load(restate)).toMatchObject(expected);
  expect([await rows(), await gaps()]).toEqual(['1:a 4:d 5:b 6:c', ['removed 2-3']]);

  await loader.db.query('drop table t');
  await load(spec('old.csv', monthly, { partitionBy: monthly }));
  await load(
    spec(csv('new.csv', '2031-04-02,x', '2031-05-02,y'), monthly, { partitionBy: monthly }),
  );
  expect(await rows()).toBe('1:a 2:b 3:c 4:x 5:y');
});

test('a window of a table with date keys must have date keys too', async () => {
  const key = { fromDate: 'at' };
  await load({ source: csv('old.csv', ...quarter), table: 't', key });
  const restate = spec(csv('new.csv', '2031-03-01,x'), march);
  expect((await failure(restate)).code).toBe('BAD_KEY');
  await load({ ...restate, key });
  expect(await rows()).toBe('20310228:a 20310301:x 20310401:d');
  expect(await gaps()).toContain('removed 20310331-20310331');
});
