import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import mysql from 'mysql2/promise';
import { beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { useMariaDb } from '../support/mariadb.js';
import { useSteps } from '../support/steps.js';

const sourceConnections = new Map();
const loader = useSteps({ sourceConnections });
const mariaDb = useMariaDb();
const sql = async (text) => (await mariaDb()).query(text);

beforeAll(async () => {
  sourceConnections.set('shop', (await mariaDb()).url);
  await sql("set global time_zone = '+05:30', session time_zone = '+05:30'");
}, 300_000);
beforeEach(async () => void (await sql('drop table if exists orders')));

const create = (type) =>
  sql(`create table orders (id int primary key, at ${type} null, note text, key (at))`);
const spec = (cursor, fields = {}) => ({
  source: { connection: 'shop', table: 'orders', cursor: { column: 'at', ...cursor } },
  table: 't',
  ...fields,
});
const held = async () => (await loader.db.rows('select id || note from t order by sk')).flat();
const codesOf = ({ warningDetails }) => warningDetails.map(({ code }) => code);

/** Runs a statement in a transaction, and returns the function that commits it. */
async function uncommitted(statement) {
  const writer = await mysql.createConnection((await mariaDb()).url);
  onTestFinished(() => writer.end());
  await writer.query("set time_zone = '+05:30', autocommit = 0");
  await writer.query(statement);
  return () => writer.commit();
}

const minute = (n) => `'2021-03-01 12:0${n}:00'`;

test.each([
  ['timestamp', minute, '3m', '2021-03-01 06:35:00+00'],
  ['datetime(6)', (n) => `'2021-03-01 12:0${n}:00.000001'`, '3m', '2021-03-01 12:05:00.000001'],
  ['date', (n) => `'2021-03-0${n}'`, '72h', '2021-03-05'],
  ['bigint unsigned', (n) => `1844674407370955160${n}`, 3, '18446744073709551605'],
  ['decimal(30,2)', (n) => `1000000000000000000000${n}.25`, 3, '10000000000000000000005.25'],
])('an append by %s gets ties and late commits once', async (type, at, lookBack, position) => {
  await create(type);
  const load = () => loader.load(spec({ lookBack }));
  await sql(`insert into orders values (1, ${at(1)}, 'a'), (2, ${at(5)}, 'a')`);
  const commit = await uncommitted(`insert into orders values (3, ${at(2)}, 'late')`);
  expect(await load()).toMatchObject({ cursor: { from: null, to: position }, warnings: [] });
  await commit();
  await sql(`insert into orders values (4, ${at(5)}, 'tie'), (5, null, 'none')`);
  expect(await load()).toMatchObject({ rows: { inserted: 3 }, warnings: [] });
  expect((await load()).rows.inserted).toBe(0);
  await sql(`insert into orders values (6, ${at(9)}, 'new')`);
  expect((await load()).rows.inserted).toBe(1);
  expect((await load()).rows.inserted).toBe(0);
  expect((await held()).sort()).toEqual(['1a', '2a', '3late', '4tie', '5none', '6new']);
});

test.each(['timestamp', 'datetime', 'date'])(
  'a row whose %s is zero arrives once, whenever it is written',
  async (type) => {
    await create(type);
    const load = () => loader.load(spec({ lookBack: '24h' }));
    await sql("insert into orders values (1, '2021-03-01', 'a')");
    await load();
    await sql("insert into orders values (2, '0000-00-00', 'zero')");
    expect(codesOf(await load())).toEqual(['ZERO_DATE']);
    await load();
    expect(await held()).toEqual(['1a', '2zero']);
  },
);

test.each(['timestamp', 'datetime'])(
  "a %s follows the server's clock, and not a row of the future",
  async (type) => {
    await create(type);
    await sql("insert into orders values (1, now(), 'now'), (2, now() + interval 1 hour, 'ahead')");
    const first = await loader.load(spec({}));
    expect(codesOf(first)).toEqual(['CURSOR_UNGUARDED']);
    expect(first.cursor.to).toBe(await loader.db.value('select at::text from t where id = 1'));
    await sql("insert into orders values (3, now(), 'next')");
    await loader.load(spec({}));
    expect((await held()).sort()).toEqual(['1now', '2ahead', '3next']);
  },
);

test('a merge follows updates, late commits and deletes, and a dry run moves nothing', async () => {
  await create('timestamp');
  await sql(`insert into orders select seq, ${minute(0)}, 'a' from seq_1_to_4`);
  await sql(`insert into orders values (5, ${minute(5)}, 'a')`);
  const mirror = {
    source: {
      connection: 'shop',
      query: 'with live as (select * from orders) select * from live; # all of them',
      cursor: { column: 'at', lookBack: '3m' },
    },
    table: 't',
    mode: 'merge',
    merge: { naturalKey: 'id', onAbsent: 'delete' },
  };
  const commit = await uncommitted(`update orders set note = 'b', at = ${minute(3)} where id = 2`);
  await loader.load(mirror);
  await commit();
  await sql('delete from orders where id = 1');
  await sql(`insert into orders values (6, ${minute(9)}, 'a')`);
  await loader.load({ ...mirror, dryRun: true });
  expect(await loader.load(mirror)).toMatchObject({
    rows: { read: 3, inserted: 1, updated: 1, unchanged: 1 },
    rowsRemoved: 1,
    cursor: { from: '2021-03-01 06:35:00+00', to: '2021-03-01 06:39:00+00' },
  });
  expect((await held()).sort()).toEqual(['2b', '3a', '4a', '5a', '6a']);
});

test("MariaDB's JSON can be merged, and kept as history", async () => {
  await sql('create table orders (id int primary key, at int, note json)');
  await sql(`insert into orders values (1, 1, '{"a": 1}'), (2, 1, '[]')`);
  const merge = spec({ lookBack: 1 }, { mode: 'merge', merge: { naturalKey: 'id' } });
  const dimension = { naturalKey: 'id', history: 'note' };
  const history = spec({ lookBack: 1 }, { table: 'u', mode: 'dimension', dimension });
  for (const each of [merge, history]) await loader.load(each);
  await sql(`update orders set note = '{"a": 2}', at = 2 where id = 1`);
  for (const each of [merge, history]) {
    expect((await loader.load(each)).rows).toMatchObject({ read: 2, unchanged: 1 });
  }
  expect(await loader.db.rows('select note from u where id = 1 order by sk')).toEqual([
    [{ a: 1 }],
    [{ a: 2 }],
  ]);
});

test('the command finds the driver from its bundle', async () => {
  await create('int');
  await sql("insert into orders values (1, 7, 'a')");
  const project = await cliProject();
  await writeFile(join(project.cwd, 'orders.json'), JSON.stringify(spec({ lookBack: 1 })));
  const ended = await project.run(['load', '--spec', 'orders.json', '--json'], {
    GAPFREE_SOURCE_CONNECTION_SHOP: sourceConnections.get('shop'),
  });
  expect(ended.code, ended.stderr).toBe(0);
  expect(ended.json).toMatchObject({ rows: { inserted: 1 }, cursor: { to: '7' } });
});
