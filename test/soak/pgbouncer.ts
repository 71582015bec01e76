import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { choosePort } from '../../stack/ports.js';
import { claimFolder } from '../../stack/postgres-account.js';

/** Runs PgBouncer in transaction mode until this process exits. Returns the URL through it. */
export async function startPgBouncer(databaseUrl: string): Promise<string> {
  const url = new URL(databaseUrl);
  const port = await choosePort([]);
  const folder = mkdtempSync(join(tmpdir(), 'gapfree-pgbouncer-'));
  // Like PostgreSQL, it refuses to run as root.
  const { account } = claimFolder(folder);
  writeFileSync(join(folder, 'users'), `"${url.username}" "${url.password}"\n`);
  const settings = [
    '[databases]',
    `* = host=${url.hostname} port=${url.port}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = scram-sha-256',
    'auth_file = users',
    'pool_mode = transaction',
    'default_pool_size = 24',
    'server_login_retry = 1',
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), `${settings.join('\n')}\n`);

  const program = existsSync('/usr/sbin/pgbouncer') ? '/usr/sbin/pgbouncer' : 'pgbouncer';
  const child = spawn(program, ['pgbouncer.ini'], { cwd: folder, ...account });
  process.on('exit', () => {
    child.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  });
  await new Promise<void>((resolve, reject) => {
    let log = '';
    child.stderr.on('data', (text) => {
      log = (log + text).slice(-2000);
      if (log.includes('process up')) resolve();
    });
    child.on('error', () => reject(new Error('Install PgBouncer: sudo apt install pgbouncer')));
    child.on('close', () => reject(new Error(`PgBouncer did not start:\n${log}`)));
  });
  url.port = String(port);
  return url.href;
}
