import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { undoLoad } from '../../steps/audit/undo.js';
import { openDatabase } from '../../warehouse/database.js';
import { ensureLedger } from '../../warehouse/migrate.js';
import { createDatabase, urlOf } from '../support/database.js';
import { failureOf, useSteps } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const loader = useSteps({ retryDeadlineMs: 0 });
const rows = (table, ...given) => ({ table, source: { rows: given } });

function opened(url) {
  const db = openDatabase(url);
  onTestFinished(() => db.close());
  return db;
}

let roles = 0;
/** A role with every grant on the tables that exist, and a connection of the same name. */
async function newRole(setting?) {
  const { db } = loader;
  await ensureLedger(opened(db.url));
  const role = `${db.name}_${++roles}`;
  await db.query(`create role ${role} login password 'secret';
    grant all on schema gapfree, public to ${role};
    grant all on all tables in schema gapfree, public to ${role};
    ${setting ? `alter role ${role} set ${setting}` : ''}`);
  onTestFinished(() => db.query(`drop owned by ${role}; drop role ${role}`));
  loader.connections.set(role, urlOf(db.name, { user: role, password: 'secret' }));
  return role;
}

test('an exception inside the driver is not an outage', async () => {
  const db = opened(loader.db.url);
  await expect(db.query('select $1::json', [{ n: 1n }])).rejects.toMatchObject({
    code: 'INTERNAL',
  });
  expect(await db.query('select 1 as n')).toEqual([{ n: 1 }]);
});

test('temp_file_limit is not an outage', async () => {
  const db = opened(loader.connections.get(await newRole('temp_file_limit = 0')));
  const spill = `set local work_mem = 64; select count(*) from generate_series(1, 20000)`;
  await expect(db.query(spill)).rejects.toMatchObject({
    code: 'DATABASE_ERROR',
    message: expect.stringContaining('temp_file_limit'),
  });
});

test('a read-only role fails at once, in a load and in a migration', async () => {
  const connection = await newRole('default_transaction_read_only = on');
  const refusal = {
    code: 'DATABASE_ERROR',
    message: expect.stringContaining('default_transaction_read_only'),
  };
  expect(await loader.failure({ ...rows('t', { n: 1 }), connection })).toMatchObject(refusal);
  const empty = await createDatabase();
  onTestFinished(empty.drop);
  const db = opened(urlOf(empty.name, { user: connection, password: 'secret' }));
  await expect(ensureLedger(db)).rejects.toMatchObject(refusal);
});

test.each(['trigger', 'constraint trigger'])('a %s may write under a policy', async (kind) => {
  await loader.db.query(`create table t (sk bigint primary key, n int); create table log (n int);
    alter table log enable row level security; create policy anyone on log using (true);
    create function note() returns trigger language plpgsql as
      $$ begin insert into log values (1); return null; end $$;
    create ${kind} note after insert or delete on t ${kind === 'trigger' ? '' : 'initially deferred'}
      for each row execute function note()`);
  const connection = await newRole();
  const { loadId } = await loader.load({ ...rows('t', { n: 1 }), connection });
  await undoLoad(opened(loader.connections.get(connection)), loadId);
  expect(await loader.db.value('select count(*)::int from log')).toBe(2);
});

const lookups = [{ column: 'd_sk', dimension: 'd', match: { code: 'code' } }];
const star = `create table d (sk bigint primary key, code text); insert into d values (1, 'A');
  create table f (sk bigint primary key, d_sk bigint)`;

test.each([
  ['the highest key', 'd', rows('d', { code: 'B' })],
  ['members', 'd', { ...rows('f', { code: 'A' }), lookups }],
  ['facts', 'f', { ...rows('d', { code: 'B' }), mode: 'replace' }],
])('a policy that comes after the plan cannot hide %s', async (_, policed, spec) => {
  await loader.db.query(star);
  await loader.load({ ...rows('f', { code: 'A' }), lookups });
  const connection = await newRole();
  const { handle, gate } = await heldAt(loader, { ...spec, connection }, 'publish.beforeLock');
  await loader.db.query(`alter table ${policed} enable row level security;
    create policy adding on ${policed} for insert with check (true)`);
  gate.release();
  expect((await failureOf(handle)).code).toBe('PERMISSION_DENIED');
});

test('a policy cannot hide the rows that a delete would cascade to', async () => {
  const { loadId } = await loader.load(rows('t', { n: 1 }));
  await loader.db.query(`create table child (sk bigint references t on delete cascade);
    insert into child values (1); alter table child enable row level security`);
  const db = opened(loader.connections.get(await newRole()));
  await expect(undoLoad(db, loadId)).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
});

test('an append that breaks a unique index is advised to merge, and a dimension is not', async () => {
  await loader.db.query('create table d (sk bigint primary key, code text, mail text unique)');
  const spec = rows('d', { code: 'A', mail: 'x' }, { code: 'B', mail: 'x' });
  expect((await loader.failure(spec)).remedy).toContain('mode: merge');
  const dimension = { naturalKey: ['code'] };
  const { remedy } = await loader.failure({ ...spec, mode: 'dimension', dimension });
  expect(remedy).toContain('limit the unique index to current rows');
  expect(remedy).not.toContain('mode: merge');
});

/** The tests' PostgreSQL behind a port that offers TLS with this certificate, or refuses TLS. */
async function front(identity?) {
  const url = new URL(loader.db.url);
  const { port, hostname } = url;
  const server = createServer((socket) => {
    socket.on('error', () => {});
    socket.once('data', () => {
      if (!identity) return void socket.end('N');
      socket.write('S');
      const secure = new TLSSocket(socket, { isServer: true, ...identity });
      const onward = connect(Number(port), hostname).on('error', () => {});
      secure.on('error', () => {}).on('close', () => onward.destroy());
      secure.pipe(onward).pipe(secure);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  url.port = server.address().port;
  return (options) => opened(`${url}?${options}`).query('select 1 as n');
}

test('a refusal of TLS says why, and names ways out that work', async () => {
  const [cert, key] = [join(loader.folder, 'cert.pem'), join(loader.folder, 'key.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=localhost ' +
    '-addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  const selfSigned = await front({ cert: readFileSync(cert), key: readFileSync(key) });
  const refusal = {
    code: 'DATABASE_ERROR',
    problem: expect.stringMatching(/psql.*sslrootcert.*uselibpqcompat=true.*sslmode=disable/s),
  };
  await expect(selfSigned('sslmode=require')).rejects.toMatchObject(refusal);
  await expect((await front())('sslmode=prefer')).rejects.toMatchObject(refusal);
  for (const way of [`sslrootcert=${cert}`, 'uselibpqcompat=true']) {
    expect(await selfSigned(`sslmode=require&${way}`)).toEqual([{ n: 1 }]);
  }
  expect(() => selfSigned(`sslrootcert=${cert}.gone`)).toThrow('URL cannot be used');
});
