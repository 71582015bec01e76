import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { run } from '../../stack/commands.js';
import { withLock } from '../../stack/lock.js';
import { loopback } from '../../stack/ports.js';
import { cacheFolder, findProgram, locate } from '../../stack/programs.js';

export const hostKeyTypes = ['ed25519', 'ecdsa', 'rsa'];

/** Installing Debian's openssh-server would start its service, so it is only unpacked. */
async function unpackWithApt(into) {
  const [program] = locate('apt-get');
  if (!program || process.getuid?.() !== 0 || locate('sshd', folders(into)).length > 0) return;
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const needs = ['openssh-client', 'libwrap0'];
  const install = () =>
    run({ program, env, args: ['install', '--yes', '--no-install-recommends', ...needs] });
  await install().catch(() => run({ program, env, args: ['update'] }).then(install));
  mkdirSync(into, { recursive: true });
  const unpack = 'cd "$0" && apt-get download openssh-server && dpkg -x openssh-server_*.deb .';
  await run({ program: '/bin/sh', args: ['-c', unpack, into] });
}

const folders = (unpacked) => ['/usr/sbin', join(unpacked, 'usr/sbin')];

/** Run by root, sshd needs an account and an empty folder, which only its package's scripts would make. */
async function prepareForRoot() {
  mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
  const addAccount = 'id sshd || useradd --system --home-dir /run/sshd --shell /bin/false sshd';
  await withLock(join(cacheFolder(), 'sshd-account.lock'), () =>
    run({ program: '/bin/sh', args: ['-c', `PATH=$PATH:/usr/sbin; ${addAccount}`] }),
  );
}

async function findPrograms() {
  const unpacked = join(cacheFolder(), 'openssh-server');
  const aptFailure = await withLock(`${unpacked}.lock`, () => unpackWithApt(unpacked)).catch(
    (error) => ` apt-get failed: ${error.message}`,
  );
  const remedy = `Install OpenSSH's server, or micromamba.${aptFailure ?? ''}`;
  const find = (name) =>
    findProgram({ name, folders: folders(unpacked), condaPackage: 'openssh', remedy }, () => {});
  const sshd = await find('sshd');
  // From release 9.8, sshd runs two more programs, which it looks for where Debian would put them.
  const parts = { SshdSessionPath: 'sshd-session', SshdAuthPath: 'sshd-auth' };
  const settings = Object.entries(parts).flatMap(([setting, name]) =>
    locate(name, [join(unpacked, 'usr/lib/openssh')]).map((path) => `${setting} ${path}`),
  );
  return { sshd, keygen: await find('ssh-keygen'), settings };
}

/**
 * Gives a test file a real OpenSSH server, for its own user with a key made for it.
 * As under inetd, each connection to a loopback port gets an sshd of its own, so a test can count
 * connections and cut them.
 */
export function useSshServer() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-ssh-')));
  const sockets = new Set();
  let made = 0;
  const server = {
    /** Holds the keys: `user`, and one named after each of `hostKeyTypes`. */
    folder,
    port: 0,
    origin: '',
    /** Gives the origin the key `user`, and all the host's keys. */
    credentialsFile: '',
    connections: 0,
    /** Set this to cut each connection once it has sent so many bytes, for so many times. */
    fault: { afterBytes: 0, times: 0 },
    /** A request, such as `open`, that new connections have no permission for. */
    denied: '',
    keygen: undefined,

    /** The type and key, as known_hosts has them. */
    publicKey: (name) => readFileSync(join(folder, `${name}.pub`), 'utf8').trim(),
    /** Writes a new file beside the keys, and returns its path. */
    save(text) {
      const path = join(folder, `saved-${made++}`);
      writeFileSync(path, text);
      return path;
    },
    /** A new folder with these files. */
    share(files = {}) {
      const top = join(folder, `shared-${made++}`);
      mkdirSync(top);
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(top, name)), { recursive: true });
        writeFileSync(join(top, name), content);
      }
      return { top, url: server.origin + top };
    },
  };

  beforeAll(async () => {
    const { sshd, keygen, settings } = await findPrograms();
    const { username, uid } = userInfo();
    if (uid === 0) await prepareForRoot();
    server.keygen = (...args) => run({ program: keygen, args: ['-q', ...args] });
    for (const name of [...hostKeyTypes, 'user']) {
      const type = { user: ['ed25519'], rsa: ['rsa', '-b', '2048'] }[name] ?? [name];
      await server.keygen('-t', ...type, '-N', '', '-f', join(folder, name));
    }
    const config = server.save(
      [
        ...settings,
        ...hostKeyTypes.map((type) => `HostKey ${folder}/${type}`),
        `AuthorizedKeysFile ${folder}/user.pub`,
        'AuthenticationMethods publickey',
        'StrictModes no',
        'DisableForwarding yes',
        'Subsystem sftp internal-sftp',
      ].join('\n'),
    );
    // A server that cannot start says why here, and not by dropping every connection.
    await run({ program: sshd, args: ['-t', '-f', config] });

    const listener = createServer({ noDelay: true }, (socket) => {
      server.connections++;
      sockets.add(socket);
      const stdio = ['pipe', 'pipe', 'ignore'];
      const denial = server.denied && `-P ${server.denied}`;
      const readOnly = `ForceCommand internal-sftp -R -d ${folder} ${denial}`;
      const child = spawn(sshd, ['-i', '-e', '-f', config, '-o', readOnly], { stdio, env: {} });
      for (const stream of [socket, child.stdin]) stream.on('error', () => socket.destroy());
      socket.pipe(child.stdin);
      child.stdout.pipe(socket);
      child.stdout.on('data', () => {
        const { fault } = server;
        if (fault.times === 0 || socket.destroyed || socket.bytesWritten < fault.afterBytes) return;
        fault.times--;
        socket.destroy();
      });
      socket.on('close', () => {
        sockets.delete(socket);
        child.stdin.destroy();
        child.stdout.destroy();
      });
    });
    await once(listener.listen(0, loopback), 'listening');
    server.port = listener.address().port;
    server.origin = `sftp://${username}@${loopback}:${server.port}`;
    const known = hostKeyTypes.map(
      (type) => `[${loopback}]:${server.port} ${server.publicKey(type)}`,
    );
    const login = { privateKey: 'user', knownHosts: server.save(known.join('\n')) };
    server.credentialsFile = server.save(JSON.stringify({ [server.origin]: login }));
    return () => {
      for (const socket of sockets) socket.destroy();
      listener.close();
    };
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  return server;
}
