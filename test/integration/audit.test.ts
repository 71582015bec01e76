import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { ensureLedger } from '../../warehouse/migrate.js';
import { runCli } from '../support/run-cli.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const { write, load } = loader;
let warehouse: ReturnType<typeof openDatabase>;
beforeAll(async () => {
  warehouse = openDatabase(loader.db.url);
  await ensureLedger(warehouse);
});
afterAll(() => warehouse.close());

const verify = () => verifyTable(warehouse, { table: 't' });
const trace = (key) => traceKey(warehouse, { table: 't' }, key);
const gapsOf = ({ gaps }) =>
  gaps.map(({ cause, examples }) => `${cause} ${examples.map(({ from, to }) => `${from}-${to}`)}`);
const loadFive = (more = {}) =>
  load({ source: write('a.csv', 'n\n1\n2\n3\n4\n5\n'), table: 't', reload: true, ...more });

test("verify tells other writers' gaps and key.start from rows that are gone", async () => {
  await loader.db.query('create table t (sk bigint, n int)');
  expect(await verify()).toMatchObject({ ok: true, rows: 0, loads: 0, gaps: [] });
  await loadFive();
  await loader.db.query('insert into t values (8, 0)');
  await loadFive();
  await loadFive({ key: { start: 20 } });
  const sound = await verify();
  expect(sound).toMatchObject({
    ok: true,
    rows: 16,
    loads: 3,
    keysFromOthers: '1',
    highestKey: '24',
  });
  expect(gapsOf(sound)).toEqual(['keyStart 14-19', 'otherWriters 6-7']);

  await loader.db.query('delete from t where sk in (1, 5, 10, 11, 24)');
  const damaged = await verify();
  expect(damaged.ok).toBe(false);
  expect(gapsOf(damaged)).toEqual(['deleted 1-1,5-5,10-11,24-24', ...gapsOf(sound)]);
});

test('verify finds repeated and NULL keys, and a ledger that is wrong', async () => {
  await loader.db.query('create table t (sk bigint, n int)');
  await loadFive();
  const { loadId } = await loadFive();
  await loader.db.query('insert into t values (2, 0), (2, 0), (null, 0)');
  expect(await verify()).toMatchObject({
    ok: false,
    nullKeys: 1,
    duplicates: { keys: 1, examples: ['2'] },
  });

  await loader.db.query(`delete from t where n = 0; update t set sk = sk + 2 where sk > 5;
    update gapfree.loads set first_key = 8 where id = '${loadId}';
    update gapfree.key_ranges set first_key = 8, last_key = 12, live_until = 12 where load_id = '${loadId}'`);
  expect(gapsOf(await verify())).toEqual(['skipped 6-7']);
  await loader.db.query('update gapfree.key_ranges set first_key = 5 where load_id = $1', [loadId]);
  expect((await verify()).ledgerFaults).toHaveLength(2);
});

test('trace finds the file and row of a key, through renames and reissued keys', async () => {
  const [a, , c] = [
    write('a.csv', 'n\n1\n2\n'),
    write('b.csv', 'n\n'),
    write('c.csv', 'n\n3\n\n4\n'),
  ];
  const first = await load({ source: '.', table: 't', key: 'id', partitionBytes: 4 });
  expect(await trace(2n)).toMatchObject({ loadId: first.loadId, file: a, row: 2, present: true });
  await loader.db.query('delete from t where id > 2; alter table t rename id to renamed');
  expect(await trace(4n)).toMatchObject({ file: c, row: 2, present: false });

  const second = await load({ source: write('d.csv', 'n\n5\n'), table: 't' });
  expect(await trace(3n)).toMatchObject({ loadId: second.loadId, row: 1, keyColumn: 'renamed' });
  await expect(trace(4n)).rejects.toMatchObject({ code: 'KEY_NOT_FOUND' });
  expect((await verify()).ok).toBe(true);
});

test('the commands print what they found, and verify exits with 1 on a fault', async () => {
  await loadFive();
  const env = { DATABASE_URL: loader.db.url, TEMPORAL_ADDRESS: inject('temporalAddress') };
  expect(await runCli(['verify', 't'], { env })).toMatchObject({ code: 0 });
  expect((await runCli(['trace', 't', '3'], { env })).stdout).toMatch(/a\.csv\nRow +3/);
  await loader.db.query('delete from t where sk = 3');
  const { code, stdout } = await runCli(['verify', 't'], { env });
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/Fault: 1 key published by a load.*: 3\./),
  ]);
});
