import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { withLock } from '../../stack/lock.js';
import { choosePort } from '../../stack/ports.js';
import { postgres } from '../../stack/postgres.js';
import { identify, isRunning } from '../../stack/processes.js';
import { startServer, stopServer } from '../../stack/server.js';
import { runningServer, writeRecord } from '../../stack/server-record.js';
import { runningStack, startStack, stopStack } from '../../stack/stack.js';
import { temporal } from '../../stack/temporal.js';
import { temporaryHome } from '../support/stack-home.js';

const moduleUrl = (name) => JSON.stringify(new URL(`../../stack/${name}.ts`, import.meta.url));
const nodeArgs = (script) => ['--import', 'tsx', '--input-type=module', '--eval', script];

async function startInAnotherProcess(options) {
  const script = `
    import { startStack } from ${moduleUrl('stack')};
    const said = [];
    const urls = await startStack({ ...${JSON.stringify(options)}, log: (line) => said.push(line) });
    console.log(JSON.stringify({ urls, said }));`;
  return JSON.parse((await promisify(execFile)(process.execPath, nodeArgs(script))).stdout);
}

async function query(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

async function withTemporal(address, work) {
  const connection = await Connection.connect({ address });
  return work(new Client({ connection }).workflow).finally(() => connection.close());
}

function homeFor(t) {
  const { home, remove } = temporaryHome();
  t.onTestFinished(remove);
  return home;
}

// The home is a 0700 folder, so as root this also shows that PostgreSQL's user need not enter it.
describe('one home, from its first start to its last stop', () => {
  const { home, remove } = temporaryHome();
  const options = { home, postgres: true, temporal: true, ports: 'free' };
  const onlyPostgres = { ...options, temporal: false };
  let urls = {};
  afterAll(remove);

  test('processes that start at once share one server, and only the one asked for', async () => {
    const starts = await Promise.all([1, 2, 3].map(() => startInAnotherProcess(onlyPostgres)));

    urls = await runningStack(home);
    expect(Object.keys(urls)).toEqual(['databaseUrl']);
    for (const start of starts) expect(start.urls).toEqual(urls);
    expect(
      starts.flatMap(({ said }) => said).filter((line) => /^Starting/.test(line)),
    ).toHaveLength(1);
  });

  test('the missing server is added, and after that a start does nothing', async () => {
    const before = runningServer(home, 'postgres');
    urls = await startStack(options);
    expect(runningServer(home, 'postgres')).toEqual(before);
    expect((await fetch(urls.temporalUi)).status).toBe(200);

    const log = vi.fn();
    expect(await startStack({ ...options, log })).toEqual(urls);
    expect(log).not.toHaveBeenCalled();
  });

  test('PostgreSQL is durable, in UTF-8, on loopback and behind a private password', async () => {
    const expected = {
      fsync: 'on',
      synchronous_commit: 'on',
      server_encoding: 'UTF8',
      listen_addresses: '127.0.0.1',
      unix_socket_directories: '',
      max_connections: '200',
    };
    const settings = await query(urls.databaseUrl, 'SELECT name, setting FROM pg_settings');
    expect(Object.fromEntries(settings.map(Object.values))).toMatchObject(expected);

    const wrong = Object.assign(new URL(urls.databaseUrl), { password: 'wrong' });
    await expect(query(wrong.href, 'SELECT 1')).rejects.toMatchObject({ code: '28P01' });
    expect(fs.statSync(join(home, 'postgres.password')).mode & 0o777).toBe(0o600);
    expect(fs.statSync(home).mode & 0o777).toBe(0o700);
  });

  test('a copy of the home does not own the servers', async (t) => {
    const copy = homeFor(t);
    for (const name of ['temporal.json', 'temporal.lock']) {
      fs.cpSync(join(home, name), join(copy, name), { recursive: true });
    }
    expect(await stopStack({ home: copy })).toEqual({ postgres: false, temporal: false });
    expect(await runningStack(home)).toEqual(urls);
  });

  test('after kill -9 both come back on the same ports, with their data', async () => {
    await query(urls.databaseUrl, 'CREATE TABLE kept AS SELECT 7 AS n');
    await withTemporal(urls.temporalAddress, (workflows) =>
      workflows.start('unpolled', { workflowId: 'kept', taskQueue: 'nobody' }),
    );
    for (const server of [postgres, temporal]) {
      expect(await stopServer(server, home, ['SIGKILL'])).toBe(true);
    }
    expect(await runningStack(home)).toEqual({});

    expect(await startStack(options)).toEqual(urls);
    expect(await query(urls.databaseUrl, 'TABLE kept')).toEqual([{ n: 7 }]);
    const run = await withTemporal(urls.temporalAddress, (w) => w.getHandle('kept').describe());
    expect(run.status.name).toBe('RUNNING');
  });

  test('a stop ends both, and a second finds nothing', async () => {
    const servers = [runningServer(home, 'postgres'), runningServer(home, 'temporal')];
    expect(await stopStack({ home })).toEqual({ postgres: true, temporal: true });
    expect(servers.map(isRunning)).toEqual([false, false]);
    expect(await stopStack({ home })).toEqual({ postgres: false, temporal: false });
  });

  test('a stranger with the old pid is left alone, and a taken port is given up', async (t) => {
    // PostgreSQL itself refuses a lock file whose pid belongs to a process of its own user.
    const { uid, gid } = fs.statSync(join(home, 'postgres'));
    const account = process.getuid() === 0 ? { uid, gid } : {};
    const stranger = spawn('cat', { cwd: '/', ...account });
    const port = Number(new URL(urls.databaseUrl).port);
    const squatter = createServer().listen(port, '127.0.0.1');
    t.onTestFinished(() => {
      stranger.kill();
      squatter.close();
    });
    await once(squatter, 'listening');
    writeRecord(home, 'postgres', {
      pid: stranger.pid,
      birth: 'last-boot',
      ports: [port],
      ready: true,
    });
    const lockFile = join(home, 'postgres/data/postmaster.pid');
    fs.writeFileSync(lockFile, `${stranger.pid}\n`);
    fs.chownSync(lockFile, uid, gid);

    expect((await stopStack({ home })).postgres).toBe(false);
    const { databaseUrl } = await startStack(onlyPostgres);

    expect(Number(new URL(databaseUrl).port)).not.toBe(port);
    expect(await query(databaseUrl, 'TABLE kept')).toEqual([{ n: 7 }]);
    expect(identify(stranger.pid)).toBeDefined();
  });

  test('a server that cannot start is reported with the end of its log', async () => {
    await stopStack({ home });
    fs.appendFileSync(join(home, 'postgres/data/postgresql.conf'), 'no_such_setting = 1\n');
    await expect(startStack(onlyPostgres)).rejects.toMatchObject({
      code: 'STACK_FAILED',
      message: expect.stringMatching(/no_such_setting[\s\S]*postgres\.log/),
    });
  });

  test('data of a version that cannot be had says what to install', async (t) => {
    const bin = join(home, 'bin');
    fs.mkdirSync(bin);
    const offline = '#!/bin/sh\necho "no network" >&2\nexit 1\n';
    fs.writeFileSync(join(bin, 'micromamba'), offline, { mode: 0o755 });
    fs.writeFileSync(join(home, 'postgres/data/PG_VERSION'), '99\n');
    vi.stubEnv('PATH', `${bin}${delimiter}${process.env.PATH}`);
    t.onTestFinished(() => vi.unstubAllEnvs());

    await expect(startStack(onlyPostgres)).rejects.toMatchObject({
      code: 'STACK_FAILED',
      message: expect.stringMatching(/no network[\s\S]*apt install postgresql-99/),
    });
  });
});

test('looking at a home that does not exist, or stopping it, does not create it', async (t) => {
  const home = join(homeFor(t), 'absent');
  expect(await runningStack(home)).toEqual({});
  expect(await stopStack({ home })).toEqual({ postgres: false, temporal: false });
  expect(fs.existsSync(home)).toBe(false);
});

test('a home that is a file is refused', async (t) => {
  const home = join(homeFor(t), 'file');
  fs.writeFileSync(home, '');
  await expect(startStack({ home, postgres: true, temporal: true })).rejects.toMatchObject({
    code: 'STACK_FAILED',
    message: expect.stringContaining('GAPFREE_HOME'),
  });
});

test('a lock is held until its holder is killed', async (t) => {
  const lock = join(homeFor(t), 'lock');
  const script = `
    import { withLock } from ${moduleUrl('lock')};
    await withLock(${JSON.stringify(lock)}, () => new Promise(() => {
      process.stdin.resume();
      console.log('held');
    }));`;
  const holder = spawn(process.execPath, nodeArgs(script));
  await once(holder.stdout, 'data');
  const identity = identify(holder.pid);

  const holderWasRunning = withLock(lock, async () => isRunning(identity));
  await new Promise(setImmediate);
  holder.kill('SIGKILL');
  expect(await holderWasRunning).toBe(false);
});

test('homes that start at once choose different ports, before either server listens', async (t) => {
  const port = await choosePort([]);
  const chosen = [];
  const slow = {
    ...temporal,
    usualPorts: [port],
    prepare: async () => (ports) => {
      chosen.push(...ports);
      return { program: '/bin/sleep', args: ['60'] };
    },
    isReady: () => chosen.length === 2,
  };
  const [first, second] = [homeFor(t), homeFor(t)];
  const start = (home) => startServer(slow, { home, log() {}, ports: 'usual' });
  const starting = start(first);
  await vi.waitUntil(() => chosen.length === 1, 60_000);
  await Promise.all([starting, start(second)]);
  expect(chosen[0]).toBe(port);
  expect(chosen[1]).not.toBe(port);
});
