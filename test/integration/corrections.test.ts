import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { cliProject } from '../support/cli-project.js';
import { resultOf, useSteps } from '../support/steps.js';

const twice = {
  columns: { n: 'integer' },
  async *rows(rows) {
    for await (const row of rows) yield* [row, row];
  },
};
const loader = useSteps({ transforms: { twice } });
const { write, load, failure } = loader;
let ledger: ReturnType<typeof openDatabase>;
beforeAll(() => {
  ledger = openDatabase(loader.db.url);
});
afterAll(() => ledger.close());

const folder = { source: '.', table: 't' };
const swap = { ...folder, onChangedFile: 'replace' };
const numbers = (name, ...values) => write(name, `n\n${values.map((n) => `${n}\n`).join('')}`);
const inline = (...values) => ({ source: { rows: values.map((n) => ({ n })) }, table: 't' });
const rows = () => loader.db.value(`select string_agg(sk || ':' || n, ' ' order by sk) from t`);
const undo = ({ loadId }, options = {}) => undoLoad(ledger, loadId, options);
const trace = (key) => traceKey(ledger, { table: 't' }, key);

async function gaps() {
  const found = await verifyTable(ledger, { table: 't' });
  expect(found).toMatchObject({ ok: true, ledgerFaults: [] });
  return found.gaps.flatMap(({ cause, examples }) =>
    examples.map(({ from, to }) => `${cause} ${from}-${to}`),
  );
}

describe('mode: replace', () => {
  test('restarts the keys and the file memory, and keeps views, grants and indexes', async () => {
    numbers('a.csv', 10, 20, 30);
    await load(folder);
    await loader.db.query(
      'create view v as table t; create index by_n on t (n); grant select on t to public',
    );
    const spec = { source: numbers('b.csv', 40), table: 't', mode: 'replace' };
    const expected = { firstKey: '1', lastKey: '1', rowsRemoved: 3, warnings: [] };
    expect(await load({ ...spec, dryRun: true })).toMatchObject(expected);
    expect(await rows()).toBe('1:10 2:20 3:30');
    expect(await load(spec)).toMatchObject(expected);
    expect(
      await loader.db.rows(
        `select n::int, to_regclass('by_n')::text, has_table_privilege('public', 't', 'select') from v`,
      ),
    ).toEqual([[40, 'by_n', true]]);
    expect(await gaps()).toEqual([]);
    expect((await trace(1n)).file).toBe(spec.source);
    await expect(trace(2n)).rejects.toMatchObject({ code: 'KEY_NOT_FOUND' });
    expect(await load(folder)).toMatchObject({ files: { loaded: 1, skipped: 1 }, warnings: [] });
  });

  test('keeps the old rows when the new are bad, missing or unsettled', async () => {
    await loader.db.query('create table t (sk int primary key, n int not null)');
    await load(inline(5));
    const spec = { source: '*.csv', table: 't', mode: 'replace' };
    expect((await failure(spec)).code).toBe('NO_FILES');
    numbers('a.csv');
    expect((await failure(spec)).code).toBe('NO_ROWS');
    numbers('a.csv', 6, 'six');
    expect((await failure(spec)).code).toBe('BAD_VALUE');
    numbers('a.csv', 'six');
    expect((await failure({ ...spec, maxRejects: 1 })).code).toBe('NO_ROWS');
    const young = { ...spec, source: { files: '*.csv', minAge: '5m' }, allowEmpty: true };
    expect((await failure(young)).code).toBe('FILE_CHANGED');
    expect(await rows()).toBe('1:5');
  });

  test.each([
    ['no file', undefined],
    ['no bytes', ''],
    ['only a header', 'n\n'],
  ])('with allowEmpty, %s empties the table', async (_, content) => {
    await loader.db.query('create table t (sk int primary key, n int not null)');
    await load(inline(5));
    if (content !== undefined) write('a.csv', content);
    const spec = { source: '*.csv', table: 't', mode: 'replace', allowEmpty: true };
    expect(await load(spec)).toMatchObject({ status: 'published', rowsRemoved: 1 });
    expect([await rows(), await gaps()]).toEqual([null, []]);
  });

  test('fails if a trigger keeps the old rows', async () => {
    await load(inline(5));
    await loader.db.query(`create function keep() returns trigger language plpgsql as 'begin return null; end';
      create trigger keep before delete on t for each row execute function keep()`);
    expect((await failure({ ...inline(6), mode: 'replace' })).code).toBe('ROWS_ALTERED');
  });
});

describe('onChangedFile: replace', () => {
  test('swaps one file among rejects, and again when it changes back', async () => {
    await loader.db.query('create table t (sk int primary key, n int)');
    numbers('a.csv', 10, 'bad', 11);
    const b = numbers('b.csv', 20, 'bad', 21);
    numbers('c.csv', 30);
    const spec = { ...swap, maxRejects: 2 };
    await load(spec);
    numbers('b.csv', 22, 23, 24);
    expect(await load(spec)).toMatchObject({ firstKey: '6', rowsRemoved: 2 });
    expect(await rows()).toBe('1:10 2:11 5:30 6:22 7:23 8:24');
    expect(await gaps()).toEqual(['removed 3-4']);

    numbers('b.csv', 20, 'bad', 21);
    expect(await load({ ...spec, dryRun: true })).toMatchObject({ firstKey: '6', rowsRemoved: 3 });
    expect((await load(spec)).warnings).toEqual([expect.stringContaining('Replaced the rows')]);
    expect(await rows()).toBe('1:10 2:11 5:30 6:20 7:21');
    expect(await gaps()).toEqual(['removed 3-4']);
    expect(await trace(7n)).toMatchObject({ file: b, row: 3 });
    await expect(trace(3n)).rejects.toMatchObject({ code: 'KEY_NOT_FOUND' });
  });

  test.each([
    [{ transform: { name: 'twice' } }, '5:20 6:20 7:40 8:40 9:50'],
    [{ key: { orderBy: 'n' } }, '2:20 4:40 5:50'],
    [{ key: { strategy: 'sparse' } }, '8589934593:20 8589934594:40 8589934595:50'],
  ])('finds the rows of a load with %j', async (fields, expected) => {
    numbers('a.csv', 30, 10);
    numbers('b.csv', 20, 40);
    await load({ ...folder, ...fields, partitionBytes: 8 });
    numbers('a.csv', 50);
    await load(swap);
    expect(await rows()).toBe(expected);
    expect(await gaps()).toContainEqual(expect.stringMatching(/^removed 1-/));
  });

  test('spares rows that have since been given its keys', async () => {
    numbers('a.csv', 10, 11);
    await load(folder);
    await loader.db.query('delete from t where sk = 2');
    await load(inline(20));
    numbers('a.csv', 12);
    await load(swap);
    expect(await rows()).toBe('2:20 3:12');
  });

  test('refuses one file of a pair', async () => {
    const sideBySide = [numbers('a.csv', 10), write('b.csv', 'm\n5\n')];
    await load({ source: { sideBySide }, table: 't' });
    numbers('a.csv', 11);
    expect((await failure({ ...swap, source: 'a.csv' })).problem).toMatch(/sideBySide/);
  });
});

describe('undo', () => {
  test('takes back appends from the latest down, with their files and idempotency keys', async () => {
    numbers('a.csv', 10);
    const first = await load(folder);
    numbers('b.csv', 20, 21);
    const keyed = { ...folder, idempotencyKey: 'march' };
    const second = await load(keyed);
    await expect(undo(first)).rejects.toThrow(second.loadId);
    expect(await undo(second)).toMatchObject({ undone: true, rowsRemoved: 2, filesForgotten: 1 });
    expect([await rows(), await gaps()]).toEqual(['1:10', []]);
    await undo(first);

    const again = await load(keyed);
    expect(again).toMatchObject({ firstKey: '1', lastKey: '3', warnings: [] });
    expect(await undo(second)).toMatchObject({ undone: false, rowsRemoved: 0 });
    await loader.db.query('insert into t values (4, 99)');
    await undo(again);
    expect([await rows(), await gaps()]).toEqual(['4:99', ['removed 1-3']]);
  });

  test('refuses loads that replaced rows or changed nothing', async () => {
    const refused = (result) => expect(undo(result)).rejects.toMatchObject({ code: 'CANNOT_UNDO' });
    numbers('a.csv', 10);
    await refused(await load({ ...folder, mode: 'replace' }));
    await refused(await load(folder));
    numbers('a.csv', 11);
    await refused(await load(swap));
    expect(await rows()).toBe('1:11');
  });

  test('makes an open load read a file that it had skipped', async () => {
    numbers('a.csv', 10);
    const first = await load(folder);
    numbers('b.csv', 20);
    const gate = loader.probes.holdOnce('publish.beforeLock');
    const handle = await loader.start(folder);
    await gate.reached;
    await undo(first);
    gate.release();
    await resultOf(handle);
    expect(await rows()).toBe('1:10 2:20');
  });

  test('runs from the command line, after which the same command loads afresh', async () => {
    const project = await cliProject();
    const command = [...project.load, '--idempotency-key', 'once', '--key-reuse', '--json'];
    const { loadId } = JSON.parse((await project.run(command)).stdout);
    expect((await project.run(['undo', loadId])).stdout).toContain('deleted 3 rows');
    expect(await project.keys()).toEqual([]);
    await project.run(command);
    expect(await project.keys()).toEqual(['1 ash', '2 elm', '3 oak']);
  });
});

describe('keys in use', () => {
  const loadFact = (n, onMissing = 'fail') =>
    load({
      ...inline(n),
      table: 'facts',
      lookups: [{ column: 't_sk', dimension: 't', match: { n: 'n' }, onMissing }],
    });

  test('a fact stops only the corrections that touch its key, unless key.reuse is set', async () => {
    numbers('a.csv', 10);
    numbers('b.csv', 20);
    const first = await load(folder);
    await loadFact(20);
    await undo(await load(inline(30)));
    await expect(undo(first)).rejects.toMatchObject({ code: 'KEYS_IN_USE' });
    numbers('a.csv', 11);
    await load(swap);
    numbers('b.csv', 21);
    expect((await failure(swap)).problem).toMatch(/"t_sk" of public.facts, which holds the key 2/);
    const whole = { ...folder, mode: 'replace' };
    expect((await failure(whole)).code).toBe('KEYS_IN_USE');
    expect(await rows()).toBe('2:20 3:11');
    await load({ ...whole, key: { reuse: true } });
    expect(await rows()).toBe('1:11 2:21');
  });

  test('a key that a fact holds is not given out again', async () => {
    await load(inline(10, 20, 30));
    await loadFact(30);
    await loader.db.query('delete from t where sk > 1');
    await load(inline(21));
    expect((await failure(inline(31))).code).toBe('KEYS_IN_USE');
    expect((await load({ ...inline(31), key: { reuse: true } })).firstKey).toBe('3');
  });

  test('inferred and unknown members go with a replace, once no fact holds them', async () => {
    await load(inline(10));
    const facts = [await loadFact(20, 'infer'), await loadFact(30, 'unknown')];
    const whole = { ...inline(40, 50), mode: 'replace' };
    await undo(facts[1]);
    expect((await failure(whole)).code).toBe('KEYS_IN_USE');
    expect((await undo(facts[0])).warnings).toEqual([expect.stringContaining('members')]);
    expect((await load(whole)).rowsRemoved).toBe(3);
    const marks = `select has_unknown, exists (select from gapfree.inferred where target_id = id)
      from gapfree.targets where relation = 't'::regclass`;
    expect([await loader.db.rows(marks), await gaps()]).toEqual([[[false, false]], []]);
  });

  test('a foreign key never cascades', async () => {
    numbers('a.csv', 10);
    const first = await load(folder);
    await loader.db.query(
      'create table child (t_sk bigint references t on delete cascade); insert into child values (1)',
    );
    await undo(await load(inline(20)));
    await expect(undo(first, { reuse: true })).rejects.toMatchObject({ code: 'KEYS_IN_USE' });
    numbers('a.csv', 11);
    for (const spec of [swap, { ...folder, mode: 'replace' }]) {
      expect((await failure({ ...spec, key: { reuse: true } })).code).toBe('KEYS_IN_USE');
    }
    expect(await loader.db.rows('table child')).toEqual([['1']]);
  });
});
