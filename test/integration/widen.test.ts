import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { undoLoad } from '../../steps/audit/undo.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { urlOf } from '../support/database.js';
import { useSteps } from '../support/steps.js';

const halve = {
  input: { v: 'integer' },
  columns: { v: 'numeric' },
  async *rows(rows) {
    for await (const row of rows) yield { ...row, v: row.v / 2 };
  },
};
const bench = useSteps({ transforms: { halve } });
let warehouse: ReturnType<typeof openDatabase>;
beforeAll(() => {
  warehouse = openDatabase(bench.db.url);
});
afterAll(() => warehouse.close());

let files = 0;
const file = (text) => bench.write(`${++files}.csv`, `${text.replaceAll(' / ', '\n')}\n`);
const specOf = (text, more) => ({
  source: { files: file(text), header: true },
  table: 't',
  widen: true,
  ...more,
});
const load = (text, more = {}) => bench.load(specOf(text, more));
const failure = (text, more = {}) => bench.failure(specOf(text, more));
const values = async () => (await bench.db.rows('select v::text from t order by sk')).flat();
const type = async () => (await bench.db.types('t')).v;
const create = (v, more = '') =>
  bench.db.query(`create table t (sk bigint, n int, v ${v}) ${more}`);
const storage = () => bench.db.value("select pg_relation_filenode('t')");

test.each([
  ['smallint', '7', '32768', 'integer', '7|32768'],
  ['integer', '7', '-2147483649', 'bigint', '7|-2147483649'],
  ['integer', '7', '"1.234,5"', 'numeric', '7|1234.5'],
  ['numeric(4,2)', '1.5', '12345.6', 'numeric(7,2)', '1.50|12345.60'],
  ['numeric(4,2)', '99.5', '0.0625', 'numeric(6,4)', '99.5000|0.0625'],
  ['varchar(2)', 'ab', 'åäöü', 'character varying(4)', 'ab|åäöü'],
  [
    'date',
    '2031-03-30',
    '31.03.2031 14:30',
    'timestamp without time zone',
    '2031-03-30 00:00:00|2031-03-31 14:30:00',
  ],
  [
    'date',
    '2031-03-30',
    '2031-03-31T14:30+02',
    'timestamp with time zone',
    '2031-03-30 00:00:00+00|2031-03-31 12:30:00+00',
  ],
  ['date', '2031-03-30', 'soon', 'text', '2031-03-30|soon'],
])('%s with %s and %s becomes %s', async (from, old, added, to, kept) => {
  await create(from);
  await bench.db.query('insert into t values (1, 1, $1)', [old]);
  const before = await storage();
  const { warnings } = await load(`n,v / 2,${added}`);
  expect([await type(), (await values()).join('|')]).toEqual([to, kept]);
  expect(warnings[0].includes('rewrites the table')).toBe((await storage()) !== before);
});

test('only a value that does not fit widens, and only when asked, and for real', async () => {
  await create('integer');
  expect((await load('n,v / 1,2147483647 / 2,3.0 / 3,NA')).warnings).toEqual([]);
  expect((await failure('n,v / 1,1.5', { widen: false })).message).toMatch(/--widen.*ALTER TABLE/);
  const { warningDetails } = await load('n,v / 1,1.5', { dryRun: true });
  expect(warningDetails).toMatchObject([{ code: 'COLUMN_WIDENED', column: 'v' }]);
  await failure('n,v / 1,1.5', { failOnWarning: true });
  expect(await type()).toBe('integer');
});

test('stray words are bad rows as long as maxRejects covers their rows', async () => {
  await create('integer');
  expect((await load('n,v / 1,1.5 / x,y / 2,2', { maxRejects: 1 })).rows.rejected).toBe(1);
  expect(await bench.db.types('t')).toMatchObject({ n: 'integer', v: 'numeric' });
  expect((await load('n,v / 1,y / x,3 / 2,z', { maxRejects: 1 })).rows.rejected).toBe(1);
  expect(await bench.db.types('t')).toMatchObject({ n: 'integer', v: 'text' });
});

test('a chosen type stays chosen, through an undo, and a code makes it text', async () => {
  const first = await load('n,v / 1,7 / 2,8');
  for (const code of ['12E3', '12e3', '-12E3'])
    expect((await failure(`n,v / 1,${code}`, { widen: false })).code).toBe('BAD_VALUE');
  await undoLoad(warehouse, (await load('n,v / 3,1.5')).loadId);
  expect((await failure('n,v / 4,02134', { widen: false })).message).toContain('--widen');
  const last = await load('n,v / 4,02134', { maxRejects: 5 });
  expect(await values()).toEqual(['7', '8', '02134']);
  await bench.db.query('update t set n = 9 where sk = 1');
  expect(await verifyTable(warehouse, { table: 't' })).toMatchObject({ ok: true, warnings: [] });
  for (const { loadId } of [last, first]) await undoLoad(warehouse, loadId);
  expect(await values()).toEqual([]);
});

test.each([
  [{ mode: 'dimension', dimension: { naturalKey: 'v', history: 'n' } }, 1],
  [{ mode: 'merge', merge: { naturalKey: 'v' } }, 1],
  [{ mode: 'replace' }, 2],
])('a key of the source becomes text with %j', async (mode, inserted) => {
  await load('n,v / 1,7', mode);
  for (const dryRun of [true, false])
    expect((await load('n,v / 1,7 / 2.5,A1', { ...mode, dryRun })).rows.inserted).toBe(inserted);
  expect(await values()).toEqual(['7', 'A1']);
});

test.each([{ column: 'v', per: 'month' }, { by: ['v'] }])(
  'the column of the window %j widens, but not to text',
  async (replace) => {
    await load('n,v / 1,2031-03-30 / 2,2031-04-01');
    const mode = { mode: 'replace', replace };
    expect((await failure('n,v / 3,soon', mode)).message).toContain('text compares otherwise');
    for (const dryRun of [true, false]) {
      const result = await load('n,v / x,2031-03-30 / 4,2031-03-31 23:00', { ...mode, dryRun });
      expect(result.rowsRemoved).toBe(1);
    }
    expect(await values()).toEqual([
      '2031-04-01 00:00:00',
      '2031-03-30 00:00:00',
      '2031-03-31 23:00:00',
    ]);
  },
);

test.each([
  ['7', 'A1'],
  ['2031-03-30', 'soon'],
])('the deleted key %s stays deleted as text', async (old, added) => {
  const mode = {
    mode: 'merge',
    merge: { naturalKey: 'v', latestBy: 'n', deletedWhen: { op: 'D' } },
  };
  await load(`n,v,op / 5,${old},D`, mode);
  await load(`n,v,op / 4.5,${old},U / 1,${added},U`, mode);
  expect(await values()).toEqual([added]);
});

test('a natural key stays as it is if its members would not be found as text', async () => {
  const mode = { mode: 'dimension', dimension: { naturalKey: 'v' } };
  await load('n,v / 1,30.03.2031', mode);
  expect((await failure('n,v / 1,30.03.2031 / 2,soon', mode)).message).toContain('no longer find');
});

test('the right side of pairs widens its own column, in a load of many partitions', async () => {
  await bench.db.query('create table t (sk bigint, column_1 int, column_2 varchar(1) collate "C")');
  const side = (text) => ({ files: file(text), header: false });
  const sideBySide = [side('1 / 2 / 3'), side('a / b / cde')];
  await load('', { source: { sideBySide }, partitionBytes: 2, parallelism: 1 });
  expect(await bench.db.types('t')).toMatchObject({
    column_1: 'integer',
    column_2: 'character varying(3)',
  });
  expect(await bench.db.value('select pg_collation_for(column_2) from t')).toBe('"C"');
});

test.each([
  ['create view report as select v from t', 'view report'],
  ['alter table t add w int generated always as (v * 2) stored', 'column w'],
  ['alter table t add constraint positive check (v > 0)', 'constraint positive'],
])('names what is in the way after: %s', async (sql, named) => {
  await create('integer');
  await bench.db.query(sql);
  const refusal = await failure('n,v / 1,x', { dryRun: true });
  expect(refusal).toMatchObject({ code: 'BAD_TABLE', message: expect.stringContaining(named) });
});

test("a transform's column widens to the type that it declares", async () => {
  await create('integer');
  await load('v / 3', { transform: { name: 'halve' } });
  expect([await type(), await values()]).toEqual(['numeric', ['1.5']]);
});

test('a partition column stays, and the others widen', async () => {
  await create('date', 'partition by range (v); create table rest partition of t default');
  expect((await failure('n,v / 1,2031-03-30 10:00')).message).toContain('partitioned by it');
  await load('n,v / 1.5,2031-03-30');
  expect(await bench.db.types('rest')).toMatchObject({ n: 'numeric', v: 'date' });
});

test('only the owner may widen, which even a dry run finds', async () => {
  await create('integer');
  await load('n,v / 1,1');
  const user = `loader_${randomBytes(6).toString('hex')}`;
  await bench.db.query(`create role ${user} login password 'p'; grant all on schema gapfree, public to ${user};
    grant all on all tables in schema gapfree, public to ${user}`);
  bench.connections.set('guest', urlOf(bench.db.name, { user, password: 'p' }));
  const refusal = await failure('n,v / 1,1.5', { connection: 'guest', dryRun: true });
  await bench.db.query(`drop owned by ${user}; drop role ${user}`);
  expect(refusal.message).toContain('Only the owner of public.t may widen "v" to numeric');
});
