import { connect, type Socket } from 'node:net';
import { userInfo } from 'node:os';
import { unescape as percentDecoded } from 'node:querystring';
import ssh2, { type Client, type ClientErrorExtensions, type SFTPWrapper } from 'ssh2';
import { GapfreeError } from '../../core/errors.js';
import type { Credentials } from '../credentials.js';
import { unreadable } from '../errors.js';
import { inWords, unavailable } from './errors.js';
import { KnownHost } from './known-hosts.js';
import { waysToLogIn } from './ways-to-log-in.js';

/** Some servers take seconds over a login, as when they look up the client's name. */
const loginMs = 30_000;

export interface Login extends Credentials {
  /** `sftp://USER@HOST:PORT` */
  origin: string;
}

export interface Link {
  socket: Socket;
  client: Client;
  sftp: SFTPWrapper;
}

/** The server gets no credential until it has proved that it holds a known key. */
export async function logIn(login: Login): Promise<Link> {
  const { origin } = login;
  const url = new URL(origin);
  const server = { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 22) };
  const username = percentDecoded(url.username) || userInfo().username;
  const known = await KnownHost.read(server, login);
  const authHandler = await waysToLogIn(username, login);

  const socket = connect({ ...server, noDelay: true });
  const client = new ssh2.Client();
  let timer: NodeJS.Timeout | undefined;
  try {
    const sftp = await new Promise<SFTPWrapper>((resolve, reject) => {
      timer = setTimeout(reject, loginMs, 'it did not answer in time');
      client.on('error', reject).on('close', () => reject('it closed the connection'));
      client.on('change password', () => reject(refused(origin, 'The password has expired.')));
      client.on('ready', () =>
        client.sftp((error, opened) => (error ? reject(error) : resolve(opened))),
      );
      client.connect({
        sock: socket,
        username,
        authHandler,
        readyTimeout: 0,
        algorithms: { serverHostKey: known.algorithms() },
        hostVerifier(key: Buffer): boolean {
          const objection = known.objectionTo(key);
          if (objection) reject(objection);
          return !objection;
        },
      });
    });
    return { socket, client, sftp };
  } catch (error) {
    socket.destroy();
    throw loginError(origin, error);
  } finally {
    clearTimeout(timer);
  }
}

function loginError(origin: string, error: unknown): GapfreeError {
  if (error instanceof GapfreeError) return error;
  const { level, message } = error as Error & ClientErrorExtensions;
  if (level === 'client-authentication' || /authentication failures/i.test(message)) {
    return refused(origin, 'The server refused the login.');
  }
  if (level !== 'handshake' && !/subsystem|establishing SFTP/.test(message)) {
    return unavailable(origin, error);
  }
  return unreadable(
    origin,
    `No SFTP session can be set up with this server: ${inWords(error)}.`,
    'Ask its owner to allow SFTP for this user, with current algorithms.',
  );
}

function refused(origin: string, problem: string): GapfreeError {
  const remedy =
    "Check the URL's user, and its privateKey or password in GAPFREE_SOURCE_CREDENTIALS.";
  return unreadable(origin, problem, remedy);
}
