import { createHash, createHmac } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ServerHostKeyAlgorithm } from 'ssh2';
import type { GapfreeError } from '../../core/errors.js';
import { codeOf, isMissing, unreadable } from '../errors.js';
import type { Login } from './log-in.js';

/** The best first. An RSA key serves the last three. */
const algorithms: ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];

interface Server {
  host: string;
  port: number;
}

interface Line {
  /** `@revoked` or `@cert-authority`. */
  marker?: string;
  type: string;
  key: Buffer;
  place: string;
}

/** What OpenSSH's known_hosts files say about one server. */
export class KnownHost {
  private constructor(
    private readonly origin: string,
    private readonly server: Server,
    private readonly file: string,
    private readonly lines: Line[],
  ) {}

  static async read(server: Server, { origin, knownHosts }: Login): Promise<KnownHost> {
    const own = join(homedir(), '.ssh', 'known_hosts');
    const files = knownHosts ? [knownHosts] : [own, '/etc/ssh/ssh_known_hosts'];
    const name = server.port === 22 ? server.host : `[${server.host}]:${server.port}`;
    const lines = files.map(async (file) => {
      const text = await readFile(file, 'utf8').catch((error: unknown) => {
        if (isMissing(error) && !knownHosts) return '';
        const problem = `The known hosts in ${file} cannot be read (${codeOf(error)}).`;
        throw unreadable(origin, problem, 'Check knownHosts in GAPFREE_SOURCE_CREDENTIALS.');
      });
      return linesAbout(name, text, file);
    });
    return new KnownHost(origin, server, files[0], (await Promise.all(lines)).flat());
  }

  /** A server with several keys shows the first that we ask for, so known types come first. */
  algorithms(): ServerHostKeyAlgorithm[] {
    const trusted = this.lines.filter(({ marker, key }) => !marker && !this.revocationOf(key));
    const known = algorithms.filter((name) =>
      trusted.some(({ type }) => type === name.replace(/^rsa-.*/, 'ssh-rsa')),
    );
    return [...new Set([...known, ...algorithms])];
  }

  objectionTo(key: Buffer): GapfreeError | undefined {
    const { origin, server, file } = this;
    const hash = createHash('sha256').update(key).digest('base64').replace(/=+$/, '');
    const subject = `The server's host key, SHA256:${hash},`;
    const revocation = this.revocationOf(key);
    if (revocation) {
      const problem = `${subject} is revoked in ${revocation.place}.`;
      return unreadable(origin, problem, "Ask the server's owner for its new key.");
    }
    const plain = this.lines.filter(({ marker }) => !marker);
    if (plain.some((line) => line.key.equals(key))) return undefined;
    if (plain.length > 0) {
      return unreadable(
        origin,
        `${subject} has changed: it is not the one in ${plain[0].place}.`,
        "Another machine may be posing as the server. Replace that line only if the server's " +
          'owner confirms this fingerprint.',
      );
    }
    const certificates = this.lines.length > 0 ? ' Host certificates are not supported.' : '';
    return unreadable(
      origin,
      `${subject} is not known.${certificates}`,
      "Check this fingerprint with the server's owner. Then add the key to " +
        `${file}, as \`ssh-keyscan -p ${server.port} ${server.host}\` prints it.`,
    );
  }

  private revocationOf(key: Buffer): Line | undefined {
    return this.lines.find((line) => line.marker === '@revoked' && line.key.equals(key));
  }
}

function linesAbout(name: string, text: string, file: string): Line[] {
  return text.split('\n').flatMap((line, at) => {
    const fields = line.trim().split(/\s+/);
    const marker = fields[0].startsWith('@') ? fields.shift() : undefined;
    const [hosts, type, key] = fields;
    if (!key || hosts.startsWith('#') || !covers(hosts, name)) return [];
    return { marker, type, key: Buffer.from(key, 'base64'), place: `${file}, line ${at + 1}` };
  });
}

/** `hosts` is one hashed name, or a list of patterns, of which a negated one overrules the rest. */
function covers(hosts: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(hosts) ?? [];
  if (salt) {
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  }
  const fitting = hosts.split(',').filter((pattern) => fits(pattern.replace(/^!/, ''), name));
  return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith('!'));
}

function fits(pattern: string, name: string): boolean {
  const escaped = pattern.replace(/[^\w*?]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'i').test(name);
}
