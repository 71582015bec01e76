import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import mysql from 'mysql2/promise';
import { afterAll } from 'vitest';
import { run } from '../../stack/commands.js';
import { withLock } from '../../stack/lock.js';
import { loopback, reservePort } from '../../stack/ports.js';
import { cacheFolder, findProgram, locate } from '../../stack/programs.js';

const folders = ['/usr/sbin'];
const small = [
  '--innodb-buffer-pool-size=16M',
  '--innodb-log-file-size=8M',
  '--innodb-flush-log-at-trx-commit=0',
  '--innodb-doublewrite=0',
  '--debug-no-sync',
];

/** Debian's `-core` packages are the programs of mariadb-server without its service, so none starts. */
async function installWithApt() {
  const [program] = locate('apt-get');
  if (!program || process.getuid?.() !== 0 || locate('mariadbd', folders).length > 0) return;
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const packages = ['mariadb-server-core', 'mariadb-client-core'];
  const install = () =>
    run({ program, env, args: ['install', '--yes', '--no-install-recommends', ...packages] });
  await install().catch(() => run({ program, env, args: ['update'] }).then(install));
}

async function findServer() {
  const aptFailure = await withLock(join(cacheFolder(), 'mariadb-apt.lock'), installWithApt).catch(
    (error) => ` apt-get failed: ${error.message}`,
  );
  const remedy = `Install MariaDB, or micromamba.${aptFailure ?? ''}`;
  return findProgram({ name: 'mariadbd', folders, condaPackage: 'mariadb', remedy }, () => {});
}

async function start(cleanups, settings) {
  const program = await findServer();
  const base = dirname(dirname(realpathSync(program)));
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-mariadb-')));
  cleanups.push(() => rmSync(folder, { recursive: true }));
  const shared = ['--no-defaults', `--datadir=${folder}/data`, `--user=${userInfo().username}`];
  const [installer] = locate('mariadb-install-db', [join(base, 'bin'), join(base, 'scripts')]);
  await run({
    program: installer,
    args: [...shared, `--basedir=${base}`, '--skip-test-db', '--skip-name-resolve', ...small],
  });

  const password = randomBytes(12).toString('hex');
  writeFileSync(
    join(folder, 'init.sql'),
    `create database test character set utf8mb4;
     grant all on *.* to tester@'${loopback}' identified by '${password}' with grant option;\n`,
  );
  const { port, release } = await reservePort([]);
  const server = spawn(
    program,
    [
      ...shared,
      ...small,
      `--bind-address=${loopback}`,
      `--port=${port}`,
      `--socket=${folder}/socket`,
      `--init-file=${folder}/init.sql`,
      `--secure-file-priv=${folder}`,
      '--skip-name-resolve',
      ...settings(folder),
    ],
    { stdio: ['ignore', 'ignore', 'pipe'] },
  );
  const closed = once(server, 'close');
  const kill = () => server.kill('SIGKILL');
  process.once('exit', kill);
  cleanups.push(() => {
    kill();
    return closed;
  });
  await new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (text) => {
      log += text;
      if (log.includes('ready for connections')) resolve(undefined);
    });
    closed.then(() => reject(new Error(`MariaDB ended:\n${log}`)), reject);
  }).finally(release);

  const url = `mysql://tester:${password}@${loopback}:${port}/test`;
  const connection = await mysql.createConnection({ uri: url, charset: 'utf8mb4' });
  cleanups.push(() => connection.end());
  return {
    url,
    /** Where `INTO OUTFILE` may write. */
    folder,
    query: async (sql, values?) => (await connection.query(sql, values))[0],
  };
}

/**
 * Gives a test file a MariaDB of its own, which starts when it is first asked for. `settings` gets
 * its folder, and returns more arguments for it.
 */
export function useMariaDb(settings = (_folder) => []) {
  const cleanups = [];
  let started: ReturnType<typeof start> | undefined;
  afterAll(async () => {
    await started?.catch(() => {});
    for (const cleanup of cleanups.reverse()) await cleanup();
  });
  return () => {
    started ??= start(cleanups, settings);
    return started;
  };
}
