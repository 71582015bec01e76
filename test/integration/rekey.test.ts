import { expect, onTestFinished, test } from 'vitest';
import { createProgram } from '../../cli/program.js';
import { rekeyTable } from '../../steps/audit/rekey.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { lockTable } from '../../warehouse/target/lock-table.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
let files = 0;
const file = (csv) => loader.write(`${++files}.csv`, csv);
const members = (rows, dimension = {}, more = {}) =>
  loader.load({
    source: file(`code,town,since\n${rows}\n`),
    table: 'd',
    mode: 'dimension',
    dimension: {
      naturalKey: 'code',
      history: 'town',
      effectiveAt: { column: 'since' },
      ...dimension,
    },
    ...more,
  });
/** A has key 1, and B key 2. */
const twoMembers = () => members('A,Oslo,2031-01-01\nB,Rome,2031-01-01');
const closeB = () => members('A,Oslo,2031-03-01', { onAbsent: 'close' });
const lookup = { column: 'd_sk', dimension: 'd', match: { code: 'code' }, asOf: 'day' };
const facts = (rows, onMissing = 'fail', options = {}) =>
  loader.load({
    source: { files: file(`code,day\n${rows}\n`), ...options },
    table: 'f',
    lookups: [{ ...lookup, onMissing }],
  });
const keys = async (table = 'f') =>
  (await loader.db.rows(`select d_sk from ${table} order by sk`))
    .map(([key]) => key ?? '-')
    .join(' ');
const stale = ({ warningDetails }) =>
  warningDetails.filter(({ code }) => code === 'FACTS_STALE').map(({ message }) => message);

function ledger() {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  return db;
}
const rekey = (options) => rekeyTable(ledger(), 'f', options);

test('a back-dated change warns, and rekey moves the facts from its time on', async () => {
  await twoMembers();
  await facts('A,2030-06-01\nA,2031-02-28\nA,2031-03-01\nB,2031-04-01\nA,\n,2031-04-01');
  const last = await facts('A,2031-03-02');
  expect(stale(await members('B,Bern,2031-04-02'))).toEqual([]);
  const told = [expect.stringMatching(/no longer names.* 2 rows.*`gapfree rekey public.f`/)];
  expect(stale(await members('A,Riga,2031-03-01', {}, { dryRun: true }))).toEqual(told);
  expect(stale(await members('A,Riga,2031-03-01'))).toEqual(told);

  const lookups = [{ column: 'd_sk', dimension: 'public.d', moved: 2, missing: 0 }];
  expect(await rekey({ dryRun: true })).toMatchObject({ dryRun: true, lookups });
  expect(await keys()).toBe('1 1 1 2 - - 1');
  expect(await rekey()).toMatchObject({ moved: 2, lookups, warnings: [] });
  expect(await keys()).toBe('1 1 4 2 - - 4');
  expect((await rekey()).moved).toBe(0);

  // After a rewrite, only the samples vouch for the rows.
  await loader.db.query('vacuum full f');
  expect(await verifyTable(ledger(), { table: 'f' })).toMatchObject({ ok: true, warnings: [] });
  expect(await undoLoad(ledger(), last.loadId)).toMatchObject({ rowsRemoved: 1 });
});

test('a change after the latest fact does not read the facts', async () => {
  await twoMembers();
  await facts('A,2031-02-01');
  await ledger().transaction(async (tx) => {
    await tx.execute('lock table f');
    expect(stale(await members('A,Riga,2031-03-01'))).toEqual([]);
  });
});

test('rekey waits for a load of the dimension, and sees its versions', async () => {
  await twoMembers();
  await facts('A,2031-04-01');
  const waiting = `select from pg_locks join pg_database d on d.oid = database
    where datname = current_database() and not granted`;
  const { rekeyed } = await ledger().transaction(async (tx) => {
    await lockTable(tx, { schema: 'public', name: 'd' });
    await tx.execute(`update d set valid_to = '2031-03-01', is_current = false where sk = 1;
      insert into d (sk, code, valid_from, is_current) values (3, 'A', '2031-03-01', true)`);
    const rekeyed = rekey();
    await expect.poll(() => loader.db.rows(waiting), { timeout: 20_000 }).toHaveLength(1);
    return { rekeyed };
  });
  expect([(await rekeyed).moved, await keys()]).toEqual([1, '3']);
});

test.each([
  ['null', '2 -', 1],
  ['unknown', '2 -1', 1],
  ['reject', '2 2', 0],
  ['infer', '2 2', 0],
])('a fact after its member closed, under %s', async (onMissing, after, moved) => {
  await twoMembers();
  await facts('B,2031-02-01\nB,2031-04-01', onMissing);
  expect(stale(await closeB())).toHaveLength(onMissing === 'infer' ? 0 : 1);
  const result = await rekey();
  expect([await keys(), result.moved]).toEqual([after, moved]);
  expect(result.warnings).toHaveLength(onMissing === 'reject' ? 1 : 0);
  const unknown = await loader.db.rows('select from d where sk = -1');
  expect(unknown).toHaveLength(onMissing === 'unknown' ? 1 : 0);

  await members('B,Bern,2031-03-15');
  await rekey();
  expect(await keys()).toBe('2 3');
});

test('under fail, a fact without a version stops all of it, unless the command says otherwise', async () => {
  await twoMembers();
  await facts('A,2031-04-01\nB,2031-04-01');
  await members('A,Riga,2031-03-01', { onAbsent: 'close' });
  await expect(rekey()).rejects.toMatchObject({
    code: 'MISSING_MEMBER',
    message: expect.stringContaining('"sk" = 2'),
  });
  expect(await keys()).toBe('1 2');

  const printed = [];
  const output = { result: (_, text) => printed.push(text), warn: (text) => printed.push(text) };
  process.env.GAPFREE_CONNECTION_REKEY = loader.db.url;
  onTestFinished(() => void delete process.env.GAPFREE_CONNECTION_REKEY);
  const words = 'rekey f --on-missing keep --connection rekey'.split(' ');
  await createProgram(output).parseAsync(words, { from: 'user' });
  expect(printed).toEqual([
    'Rekeyed public.f.\n  d_sk: 1 row moved, and 1 row had no version',
    expect.stringContaining('stay as they are'),
  ]);
  expect(await keys()).toBe('3 2');
});

test('partitioned facts with keys as text, local times and no matched column', async () => {
  await loader.db.query(`create table f (sk int, day timestamp, d_sk text) partition by range (day);
    create table f1 partition of f for values from (minvalue) to ('2031-03-01 02:00');
    create table f2 partition of f default`);
  await twoMembers();
  const rows = 'A,2031-03-01 00:30\nA,2031-03-01 01:00\nA,2031-03-01 03:00\nX,2031-04-01 00:00';
  await facts(rows, 'unknown', { timeZone: 'Europe/Oslo' });
  expect(stale(await members('A,Riga,2031-03-01\nX,Pisa,2031-03-01'))[0]).toContain('2 rows');
  await rekey();
  expect(await keys()).toBe('1 3 3 -1');
});

test("a rekey does not vouch for another writer's change, and notices a trigger that undoes it", async () => {
  await twoMembers();
  await facts('A,2031-04-01');
  await members('A,Riga,2031-03-01');
  await loader.db.query(`update f set code = 'Z';
    create function keep() returns trigger language plpgsql as 'begin return old; end';
    create trigger keep before update on f for each row execute function keep()`);
  await expect(rekey()).rejects.toMatchObject({ code: 'ROWS_ALTERED' });
  await loader.db.query('drop trigger keep on f');
  await rekey();
  await loader.db.query('vacuum full f');
  expect((await verifyTable(ledger(), { table: 'f' })).warnings).toHaveLength(1);
});

test('overlapping versions are refused', async () => {
  await twoMembers();
  await facts('A,2031-04-01');
  await members('A,Riga,2031-03-01');
  await loader.db.query(`update d set valid_to = '2031-05-01' where sk = 1`);
  await expect(rekey()).rejects.toMatchObject({ code: 'AMBIGUOUS_MEMBER' });
});

test('a table that does not keep the time is warned of, and refused', async () => {
  await loader.db.query('create table f (sk int primary key, code text, d_sk int)');
  await twoMembers();
  await facts('A,2031-04-01');
  expect(stale(await members('A,Riga,2031-03-01'))[0]).toContain('may no longer');
  await expect(rekey()).rejects.toThrow(/"day", which the table does not keep/);
  await expect(rekeyTable(ledger(), 'd')).rejects.toThrow('no load has looked up');
});

test('facts of the first release need one new load, and follow from then on', async () => {
  await twoMembers();
  const { loadId } = await facts('A,2031-04-01');
  await loader.db.query(`update gapfree.loads set timed_lookups = null where id = '${loadId}'`);
  await expect(rekey()).rejects.toThrow('needs one new load');
  await loader.load({ source: file('code,day\n'), table: 'f', lookups: [lookup] });
  expect(stale(await members('A,Riga,2031-03-01'))).toHaveLength(1);
  await rekey();
  expect(await keys()).toBe('3');

  await loader.load({ source: file('code,day,d_sk\nA,2031-04-01,1\n'), table: 'f' });
  await expect(rekey()).rejects.toThrow('latest load had no lookups');
});

test.each(['unknown', 'infer'])(
  'after each splice, rekey gives what a new lookup would, under %s',
  async (onMissing) => {
    const splice = { onLate: 'splice', deletedWhen: { town: 'gone' } };
    await members('A,Oslo,2031-01-10\nA,Rome,2031-01-20', splice);
    const days = [2, 7, 11, 13, 16, 19, 22, 26].map((day) => `A,2031-01-${`0${day}`.slice(-2)}`);
    await facts(days.join('\n'), onMissing);
    const late = ['Riga,2031-01-15', 'Bern,2031-01-05', 'gone,2031-01-17', 'Rome,2031-01-18'];
    for (const row of [...late, 'Riga,2031-01-12', 'Pisa,2031-01-14']) {
      const before = await keys();
      const warned = stale(await members(`A,${row}`, splice)).length > 0;
      await rekey();
      await loader.load({
        source: file(`code,day\n${days.join('\n')}\n`),
        table: 'fresh',
        mode: 'replace',
        lookups: [{ ...lookup, onMissing }],
      });
      expect(await keys(), row).toBe(await keys('fresh'));
      // A fact that had found no member moves without a warning.
      const moved = (await keys()).split(' ');
      const held = before.split(' ').some((key, at) => key !== '-1' && key !== moved[at]);
      expect(warned, row).toBe(held);
      await loader.db.query('truncate fresh');
    }
  },
);
