import type { SFTPWrapper } from 'ssh2';
import { GapfreeError } from '../../core/errors.js';
import { isAnswer, unavailable } from './errors.js';
import { type Link, type Login, logIn } from './log-in.js';

const silenceMs = 60_000;
const idleMs = 10_000;
/** After these, the step's own retries take over. */
const attempts = 3;

export type Answer<T> = (error: Error | null | undefined, value: T) => void;
type Question<T> = (sftp: SFTPWrapper, answer: Answer<T>) => void;

/** One for each login in each thread. Requests are numbered, so any number of them can share it. */
const connections = new Map<string, Promise<Connection>>();

/** Runs `work`, and runs it again on a new connection if that one is lost. */
export async function withConnection<T>(
  login: Login,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    const connection = await connectionFor(login);
    try {
      return await work(connection);
    } catch (error) {
      const wasLost = error instanceof GapfreeError && error.transient;
      if (!wasLost || attempt === attempts) throw error;
    }
  }
}

function connectionFor(login: Login): Promise<Connection> {
  const key = JSON.stringify(login);
  const forget = (): void => void connections.delete(key);
  let connection = connections.get(key);
  if (!connection) {
    connection = logIn(login).then((link) => new Connection(login.origin, link, forget));
    connection.catch(forget);
    connections.set(key, connection);
  }
  return connection;
}

/** It keeps the process alive only while it waits for an answer, and hangs up when left idle. */
export class Connection {
  private readonly waiting = new Set<(error: Error) => void>();
  private timer?: NodeJS.Timeout;
  private loss?: GapfreeError;

  constructor(
    private readonly origin: string,
    private readonly link: Link,
    private readonly onEnd: () => void,
  ) {
    const end = (reason: unknown): void => this.end(reason);
    const closed = (): void => this.end('it closed the connection');
    link.client.on('error', end).on('close', closed);
    link.sftp.on('error', end).on('close', closed);
    link.socket.unref();
    this.watch();
  }

  /** Rejects with the server's refusal, or with `SOURCE_UNAVAILABLE`. */
  ask<T>(question: Question<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.loss) throw this.loss;
      question(this.link.sftp, (error, value) => {
        if (error && !isAnswer(error)) this.end('it closed the connection');
        if (this.loss) return reject(this.loss);
        this.waiting.delete(reject);
        this.watch();
        if (error) reject(error);
        else resolve(value);
      });
      this.waiting.add(reject);
      if (this.waiting.size === 1) this.watch();
    });
  }

  async withHandle<T>(open: Question<Buffer>, work: (handle: Buffer) => Promise<T>): Promise<T> {
    const handle = await this.ask(open);
    try {
      return await work(handle);
    } finally {
      // Nothing was written, so nothing depends on the answer.
      this.ask<void>((sftp, answer) => sftp.close(handle, answer)).catch(() => {});
    }
  }

  private watch(): void {
    clearTimeout(this.timer);
    if (this.loss) return;
    this.timer =
      this.waiting.size > 0
        ? setTimeout(() => this.end('it did not answer in time'), silenceMs)
        : setTimeout(() => this.end('the connection was idle'), idleMs).unref();
  }

  private end(reason: unknown): void {
    if (this.loss) return;
    this.loss = unavailable(this.origin, reason);
    clearTimeout(this.timer);
    this.onEnd();
    for (const reject of this.waiting) reject(this.loss);
    this.link.client.end();
    this.link.socket.destroy();
  }
}
