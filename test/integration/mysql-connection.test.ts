import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { inspect } from 'node:util';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { linesOf, valuesOf } from '../../formats/query-result/lines.js';
import { withSourceDatabase } from '../../steps/input/databases/registry.js';
import { queryOf } from '../../steps/input/databases/source-database.js';
import { readSettings } from '../../workers/settings.js';
import { useMariaDb } from '../support/mariadb.js';

const mariaDb = useMariaDb((folder) => {
  const [cert, key] = [`${folder}/cert.pem`, `${folder}/key.pem`];
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  return [`--ssl-cert=${cert}`, `--ssl-key=${key}`];
});
const server = { url: '', folder: '', query: undefined };
beforeAll(async () => {
  Object.assign(server, await mariaDb());
  await server.query('create table given select 1 as n');
}, 300_000);

function inSnapshot(work, { url = server.url, signal = new AbortController().signal } = {}) {
  const { sourceConnections } = readSettings({ GAPFREE_SOURCE_CONNECTION_SHOP: url });
  return withSourceDatabase('shop', { sourceConnections, signal }, (database) =>
    database.snapshot((snapshot) => work(snapshot, database.dialect)),
  );
}

async function rowsOf({ chunks }) {
  const rows = [];
  for await (const lines of linesOf(chunks)) rows.push(...lines.map(valuesOf));
  return rows;
}

const read = (query, options?) =>
  inSnapshot(
    async (snapshot, dialect) => rowsOf(await snapshot.read(queryOf(dialect, { query }))),
    options,
  );

const urlWith = (parts) => Object.assign(new URL(server.url), parts).toString();
const readers = () =>
  server.query(`select id, state, info from information_schema.processlist
    where user = 'tester' and id <> connection_id()`);
const until = (check) => vi.waitUntil(check, { timeout: 30_000, interval: 20 });
const endless = "select seq, repeat('x', 200) from seq_1_to_1000000000";

/** Passes on so many of the server's bytes, and then closes the connection as if all were well. */
async function cutAfter(bytes, onSent = (_chunk) => {}) {
  const proxy = createServer((client) => {
    const upstream = connect(Number(new URL(server.url).port), '127.0.0.1');
    let left = bytes;
    client.on('data', onSent).pipe(upstream);
    upstream.on('data', (chunk) => {
      client.write(chunk.subarray(0, left));
      left -= chunk.length;
      if (left <= 0) upstream.destroy();
    });
    upstream.on('error', () => {}).on('close', () => client.end());
    client.on('error', () => {}).on('close', () => upstream.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  return urlWith({ port: proxy.address().port });
}

test.each([
  ["select ';' -- ;\n; # end", ';'],
  ["/* first */ (select '\\'-- ?');;", "'-- ?"],
  ['with a as (select 1--1 as `;`) select * from a /* ; */', '2'],
])('%j is one query', async (query, value) => {
  expect(await read(query)).toEqual([[value]]);
});

test('nothing but one SELECT runs, whatever the URL asks for', async () => {
  const url = `${server.url}?multipleStatements=true&flags=MULTI_STATEMENTS`;
  const file = `${server.folder}/out.txt`;
  await server.query('create function wipe() returns int begin delete from given; return 1; end');
  for (const [query, words] of [
    ['select 1; delete from given', 'syntax'],
    ['delete from given returning n', 'begin with SELECT'],
    ['drop table given', 'begin with SELECT'],
    ['/*! optimize table given */ -- select', 'begin with SELECT'],
    [`load data local infile '${file}' into table given`, 'begin with SELECT'],
    [`select 1 into outfile '${file}'`, 'INTO'],
    ['select wipe()', 'READ ONLY'],
    ['select ?', 'no value'],
    ['select * from missing', "doesn't exist"],
    ['', 'begin with SELECT'],
  ]) {
    await expect(read(query, { url }), query).rejects.toMatchObject({
      code: 'SOURCE_UNREADABLE',
      message: expect.stringContaining(words),
    });
  }
  expect(existsSync(file)).toBe(false);
  expect(await server.query('select * from given')).toEqual([{ n: 1 }]);
});

test('a URL can neither offer local files nor change values', async () => {
  const sent = [];
  const proxied = await cutAfter(Infinity, (chunk) => sent.push(chunk));
  const url = `${proxied}?flags=LOCAL_FILES&multipleStatements=true&decimalNumbers=true&charset=latin1`;
  expect(await read("select 0.10, '表'", { url })).toEqual([['0.10', '表']]);
  const [localFiles, protocol41, multiStatements] = [0x80, 0x200, 0x10000];
  const offered = sent[0].readUInt32LE(4);
  expect(offered & (localFiles | protocol41 | multiStatements)).toBe(protocol41);
});

test('all queries see the rows as they were when the snapshot began', async () => {
  await server.query("set global tx_isolation = 'READ-COMMITTED'");
  await server.query('create table growing select 1 as n');
  await inSnapshot(async (snapshot) => {
    await server.query('insert into growing values (2)');
    expect(await rowsOf(await snapshot.read('select n from growing'))).toEqual([['1']]);
    expect(await snapshot.highest('select n from growing', 'n')).toBe('1');
  });
});

test('a slow reader holds the server back, and one that gives up frees it', async () => {
  const givingUp = new Error('The warehouse is gone.');
  const reading = inSnapshot(async (snapshot) => {
    await snapshot.read(endless);
    const sent = async () => (await server.query("show global status like 'Bytes_sent'"))[0].Value;
    let last = await sent();
    let quiet = 0;
    await until(async () => {
      const now = await sent();
      // Asking sends a few bytes too.
      quiet = now - last < 1000 && (await readers())[0].state === 'Writing to net' ? quiet + 1 : 0;
      last = now;
      return quiet === 5;
    });
    throw givingUp;
  });
  await expect(reading).rejects.toBe(givingUp);
  await until(async () => (await readers()).length === 0);
});

test('a large result arrives whole, and the snapshot goes on', async () => {
  await inSnapshot(async (snapshot) => {
    const rows = await rowsOf(await snapshot.read(`${endless} limit 30000`));
    expect(rows.map(([n]) => Number(n))).toEqual(Array.from({ length: 30_000 }, (_, at) => at + 1));
    expect(await rowsOf(await snapshot.read('select 1 from dual where false'))).toEqual([]);
  });
});

test('a row past the limit is refused before it is held', async () => {
  const wide = Array(3).fill("repeat('x', 12000000)");
  const reading = inSnapshot(async (snapshot) => {
    for await (const _ of (await snapshot.read(`select ${wide}`)).chunks);
  });
  await expect(reading).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test.each([1, 120, 300, 500, 700, 5000, 1_000_000])(
  'a connection that ends after %d bytes is no result, and can be tried again',
  async (bytes) => {
    await expect(read(endless, { url: await cutAfter(bytes) })).rejects.toMatchObject({
      code: 'SOURCE_UNAVAILABLE',
    });
  },
);

test.each(['query', 'connection'])('so is a %s that is killed among its rows', async (what) => {
  await until(async () => (await readers()).length === 0);
  const reading = inSnapshot(async (snapshot) => {
    const result = await snapshot.read(endless);
    await server.query(`kill ${what} ${(await readers())[0].id}`);
    return rowsOf(result);
  });
  await expect(reading).rejects.toMatchObject({ code: 'SOURCE_UNAVAILABLE' });
});

test('cancelling ends a query that has sent nothing yet', async () => {
  const cancellation = new AbortController();
  const query = 'select sum(crc32(seq)) from seq_1_to_100000000000';
  const outcome = read(query, { signal: cancellation.signal }).catch((error) => error);
  await until(async () => (await readers()).some(({ state }) => state === 'Sending data'));
  cancellation.abort();
  expect(await outcome).toBe(cancellation.signal.reason);
  await until(async () => (await readers()).length === 0);
});

test('refusals are sorted into retry and fail, and never show the password', async () => {
  const password = 'hunter2/#?é%';
  await server.query("create user few@'127.0.0.1' identified by ? with max_user_connections 1", [
    password,
  ]);
  await server.query("grant select on test.given to few@'127.0.0.1'");
  const account = { username: 'few', password: encodeURIComponent(password) };
  const expectFailure = async (parts, code, words, query = 'select 1') => {
    const error = await read(query, { url: urlWith({ ...account, ...parts }) }).catch((e) => e);
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(error.message).toContain('GAPFREE_SOURCE_CONNECTION_SHOP');
    expect(inspect(error, { depth: null })).not.toContain('hunter2');
  };
  await expectFailure({ password: 'hunter2' }, 'SOURCE_UNREADABLE', 'Access denied');
  await expectFailure({ search: `socket=${server.folder}/none` }, 'SOURCE_UNAVAILABLE', 'ENOENT');
  await expectFailure({ search: 'ssl={"passphrase":"hunter2"}' }, 'INVALID_SETTING', 'ssl-mode');
  await inSnapshot(
    async (snapshot) => {
      await expectFailure({}, 'SOURCE_UNAVAILABLE', 'max_user_connections');
      await expect(snapshot.read('select * from mysql.user')).rejects.toMatchObject({
        code: 'SOURCE_UNREADABLE',
      });
      expect(await rowsOf(await snapshot.read('select n from given'))).toEqual([['1']]);
    },
    { url: urlWith(account).replace('mysql:', 'mariadb:') },
  );
});

test.each([
  ['127.0.0.1', '', /^clear$/],
  ['127.0.0.1', 'ssl-mode=REQUIRED', /^encrypted$/],
  ['127.0.0.1', 'sslMode=VERIFY_CA&ssl-ca=CERT', /^encrypted$/],
  ['localhost', 'ssl-ca=CERT', /^encrypted$/],
  ['127.0.0.1', 'ssl-ca=CERT', /^INVALID_SETTING.*IP address/s],
  ['127.0.0.1', 'ssl-mode=VERIFY_CA', /^SOURCE_UNREADABLE.*self.signed.*ssl-ca/s],
  ['127.0.0.1', 'ssl-mode=PREFERRED', /^INVALID_SETTING/],
  ['localhost', 'ssl-ca=CERT.missing', /^INVALID_SETTING.*cannot be read/s],
])('TLS to %s with "%s" gives %s', async (hostname, options, expected) => {
  const url = urlWith({ hostname, search: options.replace('CERT', `${server.folder}/cert.pem`) });
  const query = `select if(variable_value = '', 'clear', 'encrypted')
    from information_schema.session_status where variable_name = 'ssl_cipher'`;
  const outcome = await read(query, { url }).catch((error) => `${error.code} ${error.message}`);
  expect(String(outcome)).toMatch(expected);
});
