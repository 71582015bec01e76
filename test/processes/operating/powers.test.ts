import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../../warehouse/database.js';
import { ensureLedger } from '../../../warehouse/migrate.js';
import { urlOf } from '../../support/database.js';
import { failureOf, resultOf } from '../../support/outcome.js';
import { deployment, readable } from './deployment.js';

test('a spec reads only regular files in the roots, and its names stay names', async () => {
  const { db, folder, write, start, runWorker } = await deployment();
  const root = join(folder, 'root');
  for (const name of ['root/linked', 'root-next-door']) {
    mkdirSync(join(folder, name), { recursive: true });
  }
  write('root/in.csv', 'word\ninside\n');
  const outside = write('root-next-door/out.csv', 'word\noutside\n');
  symlinkSync(outside, join(root, 'linked/file.csv'));
  symlinkSync('../root-next-door', join(root, 'door'));
  execFileSync('mkfifo', [join(root, 'pipe.csv')]);
  await runWorker([], { GAPFREE_SOURCE_ROOTS: root });
  const codeOf = async (spec) =>
    (await failureOf(await start({ source: 'in.csv', table: 't', ...spec }))).code;

  const escapes = [
    outside,
    '../root-next-door/out.csv',
    '../*/out.csv',
    `${root}*/out.csv`,
    'linked/file.csv',
    'linked/*.csv',
    'linked',
    'door/out.csv',
    'door/*.csv',
  ];
  await Promise.all(
    escapes.map(async (source) =>
      expect(await codeOf({ source }), source).toBe('SOURCE_FORBIDDEN'),
    ),
  );
  expect(await codeOf({ source: 'pipe.csv' })).toMatch(/^SOURCE_(UNREADABLE|FORBIDDEN)$/);
  for (const table of ['gapfree.loads', 'GAPFREE.fresh', '"gapfree".fresh', 'pg_catalog.fresh']) {
    expect(await codeOf({ table }), table).toBe('BAD_TABLE');
  }
  expect(await db.exists('t')).toBe(false);

  await db.query('create table bystander ()');
  const sql = `x"'); drop table bystander; --`;
  const name = `"${sql.replaceAll('"', '""')}"`;
  write('root/names.csv', `${name}\n${name}\n`);
  for (const rows of [1, 2]) {
    const spec = { source: 'names.csv', table: `${name}.${name}`, key: `k${sql}`, reload: true };
    expect(await resultOf(await start(spec))).toMatchObject({ lastKey: String(rows) });
  }
  expect(await db.rows(`select * from ${name}.${name} order by 1`)).toEqual([
    ['1', sql],
    ['2', sql],
  ]);
  expect(await db.exists('bystander')).toBe(true);
});

test('the documented grants suffice, and no password is written anywhere', async () => {
  const { db, write, start, runWorker, createRole } = await deployment();
  const owner = openDatabase(db.url);
  await ensureLedger(owner).finally(() => owner.close());
  const role = await createRole();
  const [, grants] = /```sql\n(GRANT.*?)```/s.exec(readFileSync('docs/operating.md', 'utf8'));
  await db.query(`revoke all on schema public from public;
    create table articles (id serial primary key, title text);
    ${grants.replaceAll('TO loader', `TO ${role.user}`)}`);

  const [wrong, pasted] = ['wrongpassword', 'pastedpassword'];
  const worker = await runWorker(['--log-level', 'debug'], {
    DATABASE_URL: role.url,
    GAPFREE_CONNECTION_SECOND: role.url,
    GAPFREE_CONNECTION_WRONG: urlOf(db.name, { user: role.user, password: wrong }),
  });
  const handles = [];
  const load = async (spec) => {
    handles.push(await start({ source: 'a.csv', table: 'articles', reload: true, ...spec }));
    return handles.at(-1);
  };
  write('a.csv', 'title\nOn ash\n');
  expect(await resultOf(await load({}))).toMatchObject({ lastKey: '1' });
  expect(await resultOf(await load({ connection: 'Second' }))).toMatchObject({ lastKey: '2' });
  expect(await db.value(`select nextval('articles_id_seq')`)).toBe('3');
  expect(await db.stagingTables()).toEqual([]);

  const failures = [
    ['PERMISSION_DENIED', { table: 'another' }],
    ['DATABASE_ERROR', { connection: 'wrong' }],
    ['UNKNOWN_CONNECTION', { connection: 'missing' }],
    ['INVALID_SPEC', { connection: urlOf(db.name, { user: role.user, password: pasted }) }],
  ];
  const errors = [];
  for (const [code, spec] of failures) {
    errors.push(await failureOf(await load(spec)));
    expect(errors.at(-1).code).toBe(code);
  }

  const tables = await db.rows(`select tablename from pg_tables where schemaname = 'gapfree'`);
  const ledger = await Promise.all(tables.map(([name]) => db.rows(`table gapfree.${name}`)));
  const histories = await Promise.all(handles.map((handle) => handle.fetchHistory()));
  const { stdout, stderr } = await worker.stop();
  expect(stderr).toContain('refused the login');
  expect(readable(histories)).toContain('"table":"articles"');

  const secrets = new RegExp([role.password, wrong, pasted].join('|'), 'i');
  expect(readable([errors, ledger, stdout, stderr])).not.toMatch(secrets);
  // Temporal records what its caller sent. A failure must not repeat it.
  const pastedRun = histories.pop().events.filter((event) => !holdsInput(event));
  expect(readable([histories, pastedRun])).not.toMatch(secrets);
});

const holdsInput = (event) =>
  event.workflowExecutionStartedEventAttributes ||
  event.activityTaskScheduledEventAttributes?.activityType.name === 'plan';
