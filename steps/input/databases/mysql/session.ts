import { connect, type Socket } from 'node:net';
import { promisify } from 'node:util';
import knex, { type Knex } from 'knex';
import type { Connection, ConnectionOptions, FieldPacket } from 'mysql2';
import { limits } from '../../../../core/limits.js';
import type { SourceConnection } from '../source-database.js';
import { driverValue } from './column-types.js';
import { connectFailure, queryFailure } from './errors.js';
import { ResultStream } from './result-stream.js';
import type { RowSpeller } from './row-speller.js';
import { serverOf } from './url.js';

const driverOptions: ConnectionOptions = {
  flags: ['-LOCAL_FILES'],
  multipleStatements: false,
  supportBigNumbers: true,
  bigNumberStrings: true,
  dateStrings: true,
  maxAllowedPacket: limits.recordBytes,
  connectTimeout: limits.connectMs,
  connectAttributes: { program_name: 'gapfree' },
};

/** The server's host is asked whether it is still there after so long a silence. */
const keepAliveMs = 60_000;

/** What the server says of a statement before it runs. The driver's types leave it out. */
export interface Prepared {
  columns: FieldPacket[];
  parameters: unknown[];
}

/** One connection. Whatever it is waiting for fails when it is lost, or its load is cancelled. */
export class MysqlSession {
  private readonly knex: Knex;
  private readonly sockets: Socket[] = [];
  private readonly ended = new AbortController();
  private driver!: Connection;
  private killed?: Promise<unknown>;

  constructor(private readonly connection: SourceConnection) {
    const server = serverOf(connection);
    const { host, port, socketPath: path } = server;
    // The driver only ever half-closes a socket, which would leave a paused result hanging.
    const stream = (): Socket => {
      const socket = path ? connect(path) : connect(port, host);
      this.sockets.push(socket);
      return socket.setNoDelay().setKeepAlive(true, keepAliveMs);
    };
    this.knex = knex({
      client: 'mysql2',
      version: 'latest',
      connection: { ...server, ...driverOptions, stream } as Knex.MySql2ConnectionConfig,
      pool: { max: 0 },
      log: { warn: () => {} },
    });
  }

  async open(): Promise<void> {
    const { connection } = this;
    connection.signal.throwIfAborted();
    connection.signal.addEventListener('abort', this.cancel);
    this.driver = await this.answer<Connection>(() =>
      this.knex.client.acquireRawConnection().catch((error: unknown) => {
        throw connectFailure(error, connection);
      }),
    );
    this.driver.on('error', (error) => this.ended.abort(queryFailure(error, connection)));
  }

  /** For gapfree's own statements. */
  async run<Row>(sql: string): Promise<Row[]> {
    const [rows] = await this.answer(() => this.knex.raw(sql).connection(this.driver));
    return rows;
  }

  prepare(sql: string): Promise<Prepared> {
    const prepare = promisify(this.driver.prepare).bind(this.driver);
    return this.answer(() => prepare(sql) as Promise<unknown> as Promise<Prepared>);
  }

  /**
   * Streams a result as lines. knex's own stream would use the text protocol, which cuts a FLOAT to
   * six digits, and does not hear of a lost connection.
   */
  stream(sql: string): Promise<{ speller: RowSpeller; rows: AsyncIterable<Buffer> }> {
    return this.answer(async () => {
      const { driver, ended } = this;
      const command = driver.execute({ sql, rowsAsArray: true, typeCast: driverValue });
      const lines = new ResultStream(driver, command, ended.signal);
      return { speller: await lines.described, rows: this.blamed(lines) };
    });
  }

  /** Says goodbye, or the server would log an aborted connection. It ends the transaction. */
  async quit(): Promise<void> {
    await this.answer(promisify(this.driver.end).bind(this.driver)).catch(() => {});
  }

  async close(): Promise<void> {
    this.connection.signal.removeEventListener('abort', this.cancel);
    await this.killed;
    for (const socket of this.sockets) socket.destroy();
  }

  /** The server notices a closed socket only when it next writes, which a sort may put off for long. */
  private readonly cancel = (): void => {
    this.ended.abort(this.connection.signal.reason);
    this.killed = this.driver && this.knex.client.cancelQuery(this.driver).catch(() => {});
  };

  private async *blamed(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    try {
      yield* chunks;
    } catch (error) {
      throw this.failure(error);
    }
  }

  private failure(error: unknown): unknown {
    const { signal } = this.ended;
    return signal.aborted ? signal.reason : queryFailure(error, this.connection);
  }

  private answer<T>(ask: () => PromiseLike<T>): Promise<T> {
    const { signal } = this.ended;
    return new Promise<T>((resolve, reject) => {
      signal.throwIfAborted();
      const onEnd = (): void => reject(signal.reason);
      signal.addEventListener('abort', onEnd);
      Promise.resolve(ask())
        .then(resolve, (error: unknown) => reject(this.failure(error)))
        .finally(() => signal.removeEventListener('abort', onEnd));
    });
  }
}
