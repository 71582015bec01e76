import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { postgres } from '../../stack/postgres.js';
import { stopServer } from '../../stack/server.js';
import { startStack } from '../../stack/stack.js';
import { openPostgres } from '../../steps/input/databases/postgres/postgres.js';
import { narrowed } from '../../steps/input/databases/source-database.js';
import { connect, createDatabase, urlOf } from '../support/database.js';
import { startProxy } from '../support/proxy.js';
import { temporaryHome } from '../support/stack-home.js';

let db: Awaited<ReturnType<typeof createDatabase>>;
beforeAll(async () => {
  db = await createDatabase();
  return () => db.drop();
});

function open(url = db.url, signal = new AbortController().signal) {
  const source = openPostgres({ url, variable: 'SHOP', signal });
  onTestFinished(() => source.close());
  return source;
}

async function session(url, ...statements) {
  const client = await connect(url);
  onTestFinished(() => client.end());
  for (const statement of statements) await client.query(statement);
  return client;
}

const withSetting = (setting) => `${db.url}?options=${encodeURIComponent(`-c ${setting}`)}`;

async function textOf(snapshot, query, onChunk = () => {}) {
  const chunks = [];
  for await (const chunk of (await snapshot.read(query)).chunks) {
    chunks.push(chunk);
    await onChunk();
  }
  return Buffer.concat(chunks).toString();
}

test('every query of a snapshot sees the same rows', async () => {
  await db.query(`create table seen as
    select unnest(array[$$it's\\$$, 'a', null])::varchar(9) as "odd ""name"`);
  const source = open();
  const { dialect } = source;
  const name = 'odd "name';
  await source.snapshot(async (snapshot) => {
    expect(await snapshot.columnsOf('table seen')).toEqual([
      { name, type: 'character varying(9)' },
    ]);
    await db.query(`insert into seen values ('z')`);
    const highest = await snapshot.highest('table seen', name);
    expect(highest).toBe("it's\\");
    const where = `${dialect.name(name)} >= ${dialect.literal(highest)}`;
    const query = narrowed(dialect, 'table seen', { columns: [name], where });
    expect(await textOf(snapshot, query)).toBe("it's\\\\\n");
    expect(await snapshot.highest('select null::int as n', 'n')).toBeUndefined();
  });
});

test('a table that is refilled as a snapshot begins is not taken for empty', async () => {
  await db.query('create table refilled as select 1 as n');
  const reading = open().snapshot(async (snapshot) => {
    await db.query('truncate refilled; insert into refilled values (2)');
    return textOf(snapshot, 'table refilled');
  });
  await expect(reading).rejects.toMatchObject({ code: 'SOURCE_UNAVAILABLE' });
});

test("the clock is in the server's zone for columns that have none", async () => {
  await open(withSetting('TimeZone=Asia/Tokyo')).snapshot(async (snapshot) => {
    const instant = await snapshot.clock('timestamp(3) with time zone');
    const local = await snapshot.clock('timestamp without time zone');
    expect(Date.parse(`${local}+09`)).toBe(Date.parse(instant));
    expect(await snapshot.clock('date')).toBe(local.slice(0, 10));
    expect(await snapshot.clock('bigint')).toBeUndefined();
  });
});

test('statement_timeout bounds the wait for rows, not the whole result', async () => {
  const source = open(withSetting('statement_timeout=1000'));
  const steady = `select repeat('x', 20000), pg_sleep(0.03) from generate_series(1, 40)`;
  const text = await source.snapshot((snapshot) => textOf(snapshot, steady));
  expect(text).toHaveLength(40 * 20_002);
  await expect(
    source.snapshot((snapshot) => textOf(snapshot, 'select pg_sleep(60)')),
  ).rejects.toMatchObject({
    code: 'SOURCE_UNAVAILABLE',
    problem: expect.stringContaining('statement_timeout'),
  });
});

test.each(['cut', 'terminated', 'cancelled'])('a read that is %s is no short one', async (how) => {
  const proxy = await startProxy(db.url);
  onTestFinished(() => proxy.close());
  const cancellation = new AbortController();
  const damage = {
    cut: proxy.cutAll,
    terminated: () =>
      db.query(`select pg_terminate_backend(pid) from pg_stat_activity
        where datname = current_database() and query like 'copy%'`),
    cancelled: () => cancellation.abort(),
  };
  const reading = open(proxy.url, cancellation.signal).snapshot((snapshot) =>
    textOf(snapshot, `select generate_series(1, 1e6), repeat('x', 1000)`, damage[how]),
  );
  await expect(reading).rejects.toMatchObject({ code: 'SOURCE_UNAVAILABLE' });
});

test("a caller's fault is not blamed on the source, which can be read again", async () => {
  const source = open();
  const fault = new Error('The spool is full.');
  const reading = source.snapshot((snapshot) =>
    textOf(snapshot, 'select generate_series(1, 1e7)', () => Promise.reject(fault)),
  );
  await expect(reading).rejects.toBe(fault);
  expect(await source.snapshot((snapshot) => textOf(snapshot, 'select 1'))).toBe('1\n');
});

test('a plain role follows a transaction until it commits, but not on a standby', async () => {
  const { home, remove } = temporaryHome();
  onTestFinished(remove);
  const start = async () =>
    (await startStack({ home, postgres: true, temporal: false, ports: 'free' })).databaseUrl;
  const restart = () => stopServer(postgres, home, ['SIGINT']).then(start);
  await session(
    await start(),
    'alter system set max_prepared_transactions = 2',
    `create role reader login password 'secret'`,
    'create database shop',
  );
  let base = await restart();
  const reader = () => open(urlOf('shop', { base, user: 'reader', password: 'secret' }));
  const inShop = (...statements) => session(urlOf('shop', { base }), ...statements);

  await session(base, 'begin', 'select txid_current()');
  expect(await reader().snapshot(() => reader().openTransactions())).toEqual([]);
  const [brief, writer] = [await inShop('begin'), await inShop('begin')];
  const both = await reader().openTransactions();
  expect(both).toHaveLength(2);
  await brief.query('commit; begin');
  const ids = await reader().stillOpen(both);
  expect(ids).toHaveLength(1);

  await writer.query(`create table t (); prepare transaction 'late'`);
  expect(await reader().stillOpen(both)).toEqual(ids);
  base = await restart();
  expect(await reader().stillOpen(ids)).toEqual(ids);
  expect(await reader().openTransactions()).toHaveLength(1);
  await inShop(`commit prepared 'late'`);
  expect(await reader().stillOpen(ids)).toEqual([]);

  writeFileSync(join(home, 'postgres', 'data', 'standby.signal'), '');
  base = await restart();
  expect(await reader().openTransactions()).toBeUndefined();
  expect(await reader().snapshot((snapshot) => textOf(snapshot, 'select 1'))).toBe('1\n');
});
