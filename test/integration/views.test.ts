import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { tablesText } from '../../cli/status/tables-text.js';
import { up } from '../../migrations/015-views.js';
import { checkTables } from '../../steps/audit/check-tables.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { openDatabase } from '../../warehouse/database.js';
import { recentLoads } from '../../warehouse/ledger/find-loads.js';
import { ensureLedger } from '../../warehouse/migrate.js';
import { createDatabase, urlOf } from '../support/database.js';
import { runPostgresTool } from '../support/dump.js';
import { failureOf, useSteps } from '../support/steps.js';

const loader = useSteps();
const { write, load, failure, probes } = loader;
const page = readFileSync('docs/monitoring.md', 'utf8');
let ledger: ReturnType<typeof openDatabase>;
beforeAll(async () => {
  ledger = openDatabase(loader.db.url);
  await ensureLedger(ledger);
});
beforeEach(() => loader.db.query('truncate gapfree.loads cascade'));
afterAll(() => ledger.close());

const files = { source: '*.csv', table: 't' };
const missing = { source: 'none/*.csv', table: 't' };
const inline = (table) => ({ source: { rows: [{ n: 1 }] }, table });
const history = (columns) =>
  loader.db.rows(`select ${columns} from gapfree.load_history order by started_at`);
const statuses = (db = loader.db) =>
  db.rows('select table_name, status from gapfree.table_status order by table_name collate "C"');
const statusOfT = async () =>
  (await loader.db.query(`select * from gapfree.table_status where table_name = 'public.t'`))[0];
const finishedAt = ({ loadId }) =>
  loader.db.value('select finished_at from gapfree.loads where id = $1', [loadId]);

test('every kind of end has its row, and only real loads move the status', async () => {
  await loader.db.query('create table t (sk int primary key, n int)');
  write('a.csv', 'n\n1\nx\n3\n');
  const first = await load({ ...files, maxRejects: 1 });
  const idle = await load(files);
  write('b.csv', 'n\n4\n');
  await load({ ...files, dryRun: true });
  await failure({ ...missing, dryRun: true });
  const gate = probes.holdOnce('count.started');
  const handle = await loader.start(files);
  await gate.reached;
  expect(await statusOfT()).toMatchObject({ open_loads: 1, open_since: expect.any(String) });
  await handle.cancel();
  gate.release();
  await failureOf(handle);
  expect(await statusOfT()).toMatchObject({
    status: 'ok',
    last_success_at: await finishedAt(idle),
    last_published_at: await finishedAt(first),
    last_published_load_id: first.loadId,
    last_rows_read: '3',
    last_rows_inserted: '2',
    last_rows_rejected: '1',
    last_failed_at: null,
    open_loads: 0,
  });

  const failed = await failure(missing);
  expect(await statusOfT()).toMatchObject({
    status: 'failed',
    last_failed_at: await finishedAt(failed),
    last_failed_load_id: failed.loadId,
    last_error_code: 'NO_FILES',
    last_error_message: failed.message,
  });
  await load({ ...files, source: 'b.csv', mode: 'replace' });
  expect(await statusOfT()).toMatchObject({ status: 'ok', last_error_code: 'NO_FILES' });
  expect(
    await history('status, dry_run, mode, rows_inserted::int, rows_removed::int, error_code'),
  ).toEqual([
    ['published', false, 'append', 2, 0, null],
    ['no-op', false, null, 0, 0, null],
    ['dry-run', true, null, null, null, null],
    ['failed', true, null, null, null, 'NO_FILES'],
    ['cancelled', false, null, null, null, 'CANCELLED'],
    ['failed', false, null, null, null, 'NO_FILES'],
    ['published', false, 'replace', 1, 2, null],
  ]);
});

test('an undone load is no success, and nor is the no-op that relied on it', async () => {
  write('a.csv', 'n\n1\n');
  const first = await load(files);
  write('b.csv', 'n\n2\n');
  const second = await load(files);
  await load(files);
  await undoLoad(ledger, second.loadId);
  const at = await finishedAt(first);
  expect(await statusOfT()).toMatchObject({ last_success_at: at, last_published_at: at });
  await undoLoad(ledger, first.loadId);
  expect(await statuses()).toEqual([['public.t', 'not-loaded']]);
  expect((await history('status')).flat()).toEqual(['undone', 'undone', 'no-op']);
});

test('loads that never had a plan are listed, under their table if they name one', async () => {
  await failure({ ...missing, table: 'No_Files' });
  await failure({ ...inline('invalid'), mode: 'apend' });
  await failure({ ...inline('no_transform'), transform: { name: 'absent' } });
  await failure({ source: { connection: 'absent', table: 'x' }, table: 'no_source' });
  await failure({ tabel: 't' });
  await load({ ...inline('rehearsed'), dryRun: true });
  expect(await history('table_name, error_code')).toEqual([
    ['public.no_files', 'NO_FILES'],
    ['public.invalid', 'INVALID_SPEC'],
    ['public.no_transform', 'UNKNOWN_TRANSFORM'],
    ['public.no_source', 'UNKNOWN_CONNECTION'],
    [null, 'INVALID_SPEC'],
    ['public.rehearsed', null],
  ]);
  expect(await statuses()).toEqual(
    ['invalid', 'no_files', 'no_source', 'no_transform'].map((t) => [`public.${t}`, 'failed']),
  );
});

test('all loads follow a rename at once, and a dropped table leaves the status', async () => {
  await failure(missing);
  write('a.csv', 'n\n1\n');
  await load(files);
  await load(files);
  await failure(missing);
  await loader.db.query('alter table t rename to "Old ""t"""');
  const renamed = 'public."Old ""t"""';
  expect(await history('table_name, loaded_as')).toEqual(Array(4).fill([renamed, 'public.t']));
  expect(await recentLoads(ledger, 9, { table: renamed, failed: true })).toHaveLength(2);

  await load(inline('t'));
  expect(await recentLoads(ledger, 9, { table: 'public.t' })).toHaveLength(1);
  expect(await statuses()).toEqual([
    [renamed, 'failed'],
    ['public.t', 'ok'],
  ]);
  await loader.db.query(`drop table ${renamed}, t; create table t (n int)`);
  expect(await statuses()).toEqual([]);
  expect((await history('table_dropped')).flat()).toEqual(Array(5).fill(true));
  await failure(missing);
  expect(await statusOfT()).toMatchObject({ status: 'failed', last_success_at: null });
});

test("the members that a lookup adds are no load of their dimension's", async () => {
  await load({ ...inline('d'), mode: 'dimension', dimension: { naturalKey: ['n'] } });
  const lookups = [{ column: 'd_sk', dimension: 'd', match: { n: 'n' }, onMissing: 'infer' }];
  await load({ source: { rows: [{ n: 2 }] }, table: 'order', lookups });
  expect(await history('table_name, mode')).toEqual([
    ['public.d', 'dimension'],
    ['public.order', 'append'],
  ]);
});

test('an error that PostgreSQL cannot hold as text breaks neither view', async () => {
  const { loadId } = await failure(missing);
  const error = JSON.stringify({ code: 'BAD_VALUE', message: 'C:\\users \0 \ud800' });
  await loader.db.query('update gapfree.loads set error = $2 where id = $1', [loadId, error]);
  expect(await history('error_message')).toEqual([['C:\\users \\u0000 \\ud800']]);
  expect(await statusOfT()).toMatchObject({ last_error_code: 'BAD_VALUE' });
});

test('a restored warehouse has the same status, for a role with only the documented grants', async () => {
  await load(inline('t'));
  await load(inline('left_out'));
  await failure({ ...missing, table: 'u' });
  const role = `role_${randomUUID().slice(0, 8)}`;
  const [, grants] = /```sql\n(GRANT.*?)```/s.exec(page);
  await loader.db.query(
    `create role ${role} login password 'pw'; ${grants.replaceAll('dashboards', role)}`,
  );
  const copy = await createDatabase();
  const reader = openDatabase(urlOf(copy.name, { user: role, password: 'pw' }));
  onTestFinished(() => reader.close().then(copy.drop));
  const version = await loader.db.value('show server_version');
  const dump = await runPostgresTool(version, 'pg_dump', ['-T', 'left_out', loader.db.url]);
  const flags = ['-X', '-1', '-v', 'ON_ERROR_STOP=1', '-f', '-', copy.url];
  await runPostgresTool(version, 'psql', flags, dump);

  expect((await checkTables(reader)).tables).toEqual((await checkTables(ledger)).tables.slice(1));
  expect(await reader.query('select * from gapfree.load_history')).toHaveLength(3);
  await ensureLedger(reader);
  await expect(reader.query('select from gapfree.loads')).rejects.toThrow('permission denied');
});

test('the migration knows the dry runs and the tables of the loads before it', async () => {
  write('a.csv', 'n\n1\n');
  await load(files);
  await load(files);
  await load({ ...files, dryRun: true });
  await loader.db.query('alter table t rename to u');
  const before = await history('table_name, status');
  await loader.db.query(`
    alter table gapfree.loads drop dry_run cascade, drop intended_target_id cascade;
    drop function gapfree.readable, gapfree.format_name cascade;
    drop index gapfree.loads_published_name_idx`);
  await up({ raw: (sql) => loader.db.query(sql) });
  expect(await history('table_name, status')).toEqual(before);
  expect(before).toEqual(['published', 'no-op', 'dry-run'].map((status) => ['public.u', status]));
});

test.each(['load_history', 'table_status'])('the docs list the columns of %s', async (view) => {
  const [section] = page.split(`### \`${view}\``)[1].split('\n#');
  const listed = section.match(/^\| `[^|]+/gm).flatMap((cell) => cell.match(/\w+/g));
  expect(listed).toEqual(Object.keys(await loader.db.types(`gapfree.${view}`)));
});

test('a check finds the stale, the failed and the unknown, and says why', async () => {
  expect(await checkTables(ledger)).toMatchObject({ ok: false, tables: [] });
  write('a.csv', 'n\n1\n');
  await load(files);
  await load(inline('old'));
  await loader.db.query(`update gapfree.loads set finished_at = finished_at - interval '27 hours'`);
  await load(files);
  const { loadId } = await failure({ ...missing, table: 'broken' });
  const maxAgeMs = 26 * 3_600_000;
  const verdicts = async (question) => {
    const { ok, tables } = await checkTables(ledger, question);
    return [ok, ...tables.map(({ status }) => status)];
  };
  expect(await verdicts({})).toEqual([false, 'failed', 'ok', 'ok']);
  expect(await verdicts({ maxAgeMs })).toEqual([false, 'failed', 'stale', 'ok']);
  expect(await verdicts({ maxAgeMs, names: ['T', 'public.t'] })).toEqual([true, 'ok']);
  expect(await verdicts({ maxAgeMs, names: ['t'], published: true })).toEqual([false, 'stale']);
  expect(await verdicts({ names: ['t', 'typo'] })).toEqual([false, 'ok', 'not-loaded']);

  const text = tablesText(await checkTables(ledger, { maxAgeMs }));
  expect(text).toMatch(/^public\.old +stale +27 h 0 min ago +27 h 0 min ago +1$/m);
  expect(text).toContain(`public.broken, load ${loadId.slice(0, 8)}: NO_FILES: `);
  expect(text).toContain('3 tables: 1 ok, 1 stale, 1 failed.');
});
