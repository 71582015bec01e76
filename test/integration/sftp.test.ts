import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import ssh2 from 'ssh2';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseSpec } from '../../core/parse-spec.js';
import { listFiles } from '../../steps/input/list-files.js';
import { openFile } from '../../steps/input/open-file.js';
import { packers } from '../support/archives.js';
import { cliProject } from '../support/cli-project.js';
import { hostKeyTypes, useSshServer } from '../support/ssh-server.js';
import { useSteps } from '../support/steps.js';

const server = useSshServer();
const asUser = (credentialsFile = server.credentialsFile) => ({
  kind: 'user',
  cwd: '/',
  credentialsFile,
});
const asWorker = (...roots) => ({ kind: 'roots', roots, credentialsFile: server.credentialsFile });
const failure = (code, words = '') => ({ code, message: expect.stringContaining(words) });

async function list(source, access = asUser()) {
  const { sources } = parseSpec({ source, table: 't' });
  const listing = await listFiles(sources, { access, signal: new AbortController().signal });
  const read = async (file = listing.files[0]) => {
    const opened = await openFile(file, sources, { access });
    const chunks = [];
    for await (const chunk of opened.read(0, file.size)) chunks.push(chunk);
    return Buffer.concat(chunks);
  };
  return { ...listing, read, paths: listing.files.map(({ path }) => path) };
}

afterEach(() => {
  server.fault.times = 0;
  server.denied = '';
  vi.unstubAllEnvs();
});

describe('listing', () => {
  test('finds what a disk would, over one connection', async () => {
    const names = [
      'a.csv',
      'B.csv',
      'é #%41?.csv',
      '[x].csv',
      '.hidden',
      'c.part',
      'sub/deep/d.csv',
    ];
    const many = Array.from({ length: 250 }, (_, at) => `many/${at}.txt`);
    const { top, url } = server.share(Object.fromEntries([...names, ...many].map((n) => [n, n])));
    symlinkSync('sub/deep', join(top, 'link'));
    symlinkSync('..', join(top, 'sub/up'));
    const patterns = ['', '/', '/a.csv', '/*.csv', '/?.csv', '/[x].csv', '/é #%41?.csv', '/*/'];
    patterns.push('/**/d.csv', '/{a.csv,sub/deep/*}', '/link/../deep', '/.hidden', '/many/1*');
    const before = server.connections;
    for (const pattern of patterns) {
      const { paths } = await list(top + pattern);
      expect(paths.length).toBeGreaterThan(0);
      for (const access of [asUser(), asWorker(url)]) {
        const found = await list(url + pattern, access);
        expect(found.paths, pattern).toEqual(paths.map((path) => server.origin + path));
      }
    }
    expect((await list([`${url}/no`, `${url}/no/*.csv`])).unmatched).toHaveLength(2);
    expect(server.connections - before).toBeLessThanOrEqual(1);
  });

  test('starts from the home folder, or from the first root', async () => {
    const { top, url } = server.share({ 'a.csv': 'a' });
    const inHome = `${server.origin}/~/${basename(top)}`;
    for (const found of [await list(inHome), await list('*.csv', asWorker(inHome))]) {
      expect(found.paths).toEqual([`${url}/a.csv`]);
      expect(String(await found.read())).toBe('a');
    }
  });

  test('leaves young files for later', async () => {
    const { top, url } = server.share({ 'old.csv': 'a', 'new.csv': 'b' });
    utimesSync(join(top, 'old.csv'), 1000, 1000);
    expect(await list({ files: url, minAge: '1h' })).toMatchObject({
      paths: [`${url}/old.csv`],
      young: [`${url}/new.csv`],
    });
  });
});

describe('roots', () => {
  test('hold through .. and links, whether or not the target exists', async () => {
    const { top, url } = server.share({ 'in/a.csv': 'a', 'in-old/b.csv': 'b' });
    symlinkSync('../in-old', join(top, 'in/link'));
    symlinkSync(join(top, 'in-old/b.csv'), join(top, 'in/b.csv'));
    const outside = ['in-old/b.csv', 'in-old/no', 'in/../in-old', 'in/link/b.csv', 'in/link/no'];
    for (const path of [
      ...outside,
      'in/b.csv',
      'in',
      'in/*/b.csv',
      'in/{a.csv,../in-old/*}',
      '*',
    ]) {
      await expect(list(`${url}/${path}`, asWorker(`${url}/in`)), path).rejects.toMatchObject(
        failure('SOURCE_FORBIDDEN', server.origin),
      );
    }
  });

  test('are checked again when a file is opened', async () => {
    const { top, url } = server.share({ 'in/a.csv': 'a', 'b.csv': 'b' });
    const { read } = await list(`${url}/in`, asWorker(`${url}/in`));
    rmSync(join(top, 'in/a.csv'));
    symlinkSync('../b.csv', join(top, 'in/a.csv'));
    await expect(read()).rejects.toMatchObject(failure('SOURCE_FORBIDDEN'));
  });

  test('may be links themselves, and keep their credentials', async () => {
    const { top, url } = server.share({ 'real/a.csv': 'a' });
    symlinkSync('real', join(top, 'in'));
    const login = readFileSync(server.credentialsFile, 'utf8').replace(server.origin, `${url}/in`);
    const access = { ...asWorker(`${url}/in`), credentialsFile: server.save(login) };
    expect(String(await (await list('a.csv', access)).read())).toBe('a');
  });

  test('of another user, or on disk, open no connection', async () => {
    const { top, url } = server.share({ 'a.csv': 'a' });
    const before = server.connections;
    await expect(list(url.replace(/\w+@/, 'other@'), asWorker(url, top))).rejects.toMatchObject(
      failure('SOURCE_FORBIDDEN'),
    );
    expect(server.connections).toBe(before);
  });
});

describe('logging in', () => {
  const host = () => `[127.0.0.1]:${server.port}`;
  const line = (key, hosts = host()) => `${hosts} ${server.publicKey(key)}\n`;
  function listWith(known, fields = {}) {
    const login = { privateKey: 'user', knownHosts: server.save(known), ...fields };
    const access = asUser(server.save(JSON.stringify({ [server.origin]: login })));
    return list(server.share({ 'a.csv': 'a' }).url, access);
  }

  test.each([
    ...hostKeyTypes.map((type) => [`only its ${type} key`, () => line(type)]),
    ['a pattern', () => line('rsa', 'other.test,[127.0.0.?]:*')],
    ['an old key beside the new', () => line('user') + line('ed25519')],
    [
      'a key beside a revoked one',
      () => `@revoked ${line('ed25519', '*')}${line('ed25519')}${line('rsa')}`,
    ],
    ['a file from Windows', () => `\uFEFF${line('ecdsa')}# note\n\n`.replaceAll('\n', '\r\n')],
    [
      'a hashed name',
      async () => {
        const file = server.save(line('ed25519'));
        await server.keygen('-H', '-f', file);
        expect(readFileSync(file, 'utf8')).toMatch(/^\|1\|/);
        return readFileSync(file, 'utf8');
      },
    ],
  ])('a host is known by %s', async (_, known) => {
    expect((await listWith(await known())).files).toHaveLength(1);
  });

  test.each([
    ['no line', 'is not known', () => ''],
    ['a line for another port', 'is not known', () => line('ed25519', '127.0.0.1')],
    ['a negated name', 'is not known', () => line('ed25519', `*,!${host()}`)],
    ['an authority', 'certificates', () => `@cert-authority ${line('ed25519')}`],
    ['another key', 'has changed', () => line('user')],
    ['a revoked key', 'is revoked', () => `${line('ed25519')}@revoked ${line('ed25519', '*')}`],
  ])('with %s, the error says "%s" and gives the fingerprint', async (_, words, known) => {
    const printed = await server.keygen('-l', '-f', join(server.folder, 'ed25519.pub'));
    const error = await listWith(known()).catch((thrown) => thrown);
    expect(error).toMatchObject(failure('SOURCE_UNREADABLE', words));
    expect(error.message).toContain(printed.split(' ')[1]);
  });

  test.each([
    ['refused the login', { privateKey: 'rsa' }],
    ['refused the login', { privateKey: undefined, password: 'hush' }],
    ['it is a public key', { privateKey: 'user.pub' }],
    ['cannot be read (ENOENT)', { privateKey: 'hush' }],
    ['known hosts in', { knownHosts: 'none' }],
  ])('the error says "%s" for %o', async (words, fields) => {
    const error = await listWith(line('ed25519'), fields).catch((thrown) => thrown);
    expect(error).toMatchObject(failure('SOURCE_UNREADABLE', words));
    expect(error.message).not.toContain('hush');
  });

  test.each([
    ['opendir', /shared-\d+:\n.*Permission denied/],
    ['open', /a\.csv:\n.*Permission denied/],
  ])('no permission to %s is told, and not passed over', async (request, message) => {
    server.denied = request;
    await expect(listWith(line('rsa')).then(({ read }) => read())).rejects.toThrow(message);
  });

  test('a locked key needs its passphrase', async () => {
    const privateKey = server.save(readFileSync(join(server.folder, 'user')));
    chmodSync(privateKey, 0o600);
    await server.keygen('-p', '-a', '1', '-P', '', '-N', 'open sesame', '-f', privateKey);
    const using = (passphrase) => listWith(line('rsa'), { privateKey, passphrase });
    expect((await using('open sesame')).files).toHaveLength(1);
    for (const wrong of [undefined, 'other']) {
      await expect(using(wrong)).rejects.toThrow('its passphrase is missing or wrong');
    }
  });

  test("without credentials, the user's own key and known hosts serve", async () => {
    const { top, url } = server.share({ 'a.csv': 'a' });
    vi.stubEnv('HOME', top);
    const access = { kind: 'user', cwd: '/' };
    await expect(list(url, access)).rejects.toThrow('no credentials');
    mkdirSync(join(top, '.ssh'));
    copyFileSync(join(server.folder, 'user'), join(top, '.ssh/id_ed25519'));
    writeFileSync(join(top, '.ssh/known_hosts'), line('ecdsa'));
    expect((await list(url, access)).files).toHaveLength(1);
  });

  // OpenSSH takes only the passwords of the system's accounts, so ssh2's own server stands in.
  test.each(['password', 'keyboard-interactive'])('%s goes only to a known host', async (way) => {
    const heard = [];
    const hostKeys = [readFileSync(join(server.folder, 'ecdsa'))];
    const stand = new ssh2.Server({ hostKeys }, (client) => {
      onTestFinished(() => void client.end());
      client.on('error', () => {});
      client.on('authentication', (login) => {
        const hear = (password) => heard.push([login.username, password]) && login.accept();
        if (login.method !== way) login.reject([way]);
        else if (way === 'password') hear(login.password);
        else login.prompt('Password:', ([password]) => hear(password));
      });
      client.on('session', (accept) =>
        accept().on('sftp', (open) => {
          const sftp = open().on('STAT', (id) => sftp.status(id, 2));
        }),
      );
    });
    await once(stand.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void stand.close());
    const { port } = stand.address();
    const origin = `sftp://ann%40shop@127.0.0.1:${port}`;
    const knowing = (key) => {
      const knownHosts = server.save(line(key, `[127.0.0.1]:${port}`));
      const logins = `${origin}: {password: 0123, knownHosts: ${knownHosts}}`;
      return list(`${origin}/a.csv`, asUser(server.save(logins)));
    };
    await expect(knowing('user')).rejects.toThrow('has changed');
    expect(heard).toEqual([]);
    expect((await knowing('ecdsa')).unmatched).toHaveLength(1);
    expect(heard).toEqual([['ann@shop', '0123']]);
  });
});

describe('reading', () => {
  const content = randomBytes(5 * 1024 * 1024 + 7);

  test('goes on over a new connection when one drops', async () => {
    const { read } = await list(server.share({ 'a.csv': content }).url);
    server.fault = { afterBytes: 500_000, times: 2 };
    expect((await read()).equals(content)).toBe(true);
    expect(server.fault.times).toBe(0);
  });

  test.each([0, 500_000])(
    'a server that always drops after %i bytes is unavailable',
    async (afterBytes) => {
      const { read } = await list(server.share({ 'a.csv': content }).url);
      server.fault = { afterBytes, times: Infinity };
      await expect(read()).rejects.toMatchObject(failure('SOURCE_UNAVAILABLE'));
    },
  );

  test('an idle connection does not keep the process alive', async () => {
    const { files } = await list(server.share({ 'a.csv': 'text' }).url);
    const built = new URL('../../dist/sources/sftp/sftp.js', import.meta.url);
    const script = `
      const { sftp } = await import('${built}');
      const store = await sftp.open(...${JSON.stringify([files[0], { access: asUser() }])});
      const text = String(await store.fetch(0, 4));
      await new Promise((resolve) => process.once('beforeExit', resolve));
      const isOpen = process.report.getReport().libuv.some(({ type }) => type === 'tcp');
      console.log(text, isOpen);`;
    const args = ['--input-type=module', '--eval', script];
    expect((await promisify(execFile)(process.execPath, args)).stdout).toBe('text true\n');
  });

  test.each([
    ['its size went', (path) => appendFileSync(path, 'more')],
    ['its size went', (path) => writeFileSync(path, 'a')],
    ['written again', (path) => writeFileSync(path, 'new')],
    ['no longer exists', (path) => rmSync(path)],
  ])('a file that changes fails with "%s"', async (words, change) => {
    const { top, url } = server.share({ 'a.csv': 'old' });
    utimesSync(join(top, 'a.csv'), 1000, 1000);
    const { read } = await list(url);
    change(join(top, 'a.csv'));
    await expect(read()).rejects.toMatchObject(failure('FILE_CHANGED', words));
  });
});

describe('loading', () => {
  const access = {};
  const loader = useSteps({ access });
  beforeEach(() => void Object.assign(access, asUser()));

  test('each file and member is loaded once, until its content changes', async () => {
    const zip = await packers.zip({ 'b.csv': 'n\n2\n' });
    const { top, url } = server.share({ 'a.csv': 'n\n1\n', 'b.zip': zip, 'empty.csv': '' });
    const spec = { source: url, table: 't' };
    expect(await loader.load(spec)).toMatchObject({ lastKey: '2' });
    utimesSync(join(top, 'a.csv'), 1000, 1000);
    expect(await loader.load(spec)).toMatchObject({ status: 'no-op', files: { skipped: 3 } });
    writeFileSync(join(top, 'a.csv'), 'n\n3\n');
    expect(await loader.failure(spec)).toMatchObject({
      code: 'FILE_CHANGED',
      file: `${url}/a.csv`,
    });
  });

  test('an early publish is tried for small files on a disk, but not on a server', async () => {
    const names = Array.from({ length: 120 }, (_, at) => `${1000 + at}.csv`);
    const rows = `n\n${'1\n'.repeat(500)}`;
    const { top, url } = server.share(Object.fromEntries(names.map((name) => [name, rows])));
    // A rule makes each early publish give way, which shows that it was tried.
    await loader.db.query(`create table t (sk bigint primary key, n int);
      create rule r as on insert to t do also notify t`);
    const spec = { table: 't', parallelism: 1, partitionBytes: 65_536 };
    await loader.load({ ...spec, source: url });
    expect(loader.probes.partitions('stage.committed')).toEqual([0, 1]);
    expect(loader.probes.seen('publish.gaveWay')).toHaveLength(0);
    expect(await loader.load({ ...spec, source: top })).toMatchObject({ lastKey: '120000' });
    expect(loader.probes.seen('publish.gaveWay')).toHaveLength(1);
  });

  test('the command reads a large file in its threads', async () => {
    const project = await cliProject();
    const rows = Array.from({ length: 50_000 }, (_, at) => `${at + 1},${'x'.repeat(200)}\n`);
    const { url } = server.share({ 'a.csv': `n,text\n${rows.join('')}` });
    const before = server.connections;
    const { json } = await project.run(['load', url, '--table', 't', '--json'], {
      GAPFREE_SOURCE_CREDENTIALS: server.credentialsFile,
    });
    expect(json).toMatchObject({ lastKey: '50000' });
    expect((await project.db.query('select from t where sk = n')).rowCount).toBe(50_000);
    expect(server.connections - before).toBeGreaterThan(1);
  });
});
