import type { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { GapfreeError } from '../core/errors.js';
import type { Blocker } from './blockers.js';
import { watchBlockers } from './blockers.js';
import type { Circumstances } from './database-errors.js';
import { serverErrorOf, translateDatabaseError } from './database-errors.js';

export interface Queryable {
  query<Row>(sql: string, values?: unknown[]): Promise<Row[]>;
}

export interface Backend {
  pid: number;
  readOnlyBySetting: boolean;
}

/** One checked-out connection. Whatever the driver throws comes out as a `GapfreeError`. */
export class Session implements Queryable {
  /** Set when the connection may be in the middle of something, and must not be used again. */
  spoiled = false;
  /** Known once the transaction has begun. */
  backend?: Backend;
  writesDimension?: Circumstances['writesDimension'];

  constructor(
    private readonly client: pg.PoolClient,
    readonly pool: pg.Pool,
    private readonly server: string,
  ) {}

  async query<Row>(sql: string, values?: unknown[]): Promise<Row[]> {
    return (await this.run(sql, values)).rows as Row[];
  }

  /** Returns how many rows the statement affected. */
  async execute(sql: string, values?: unknown[]): Promise<number> {
    return (await this.run(sql, values)).rowCount ?? 0;
  }

  /** Runs exactly one statement. Its rows come as arrays, and its values as PostgreSQL prints them. */
  runAsText(text: string): Promise<pg.QueryResult<(string | null)[]>> {
    const types = { getTypeParser: () => String };
    return this.run({ text, types, rowMode: 'array', queryMode: 'extended' } as pg.QueryConfig);
  }

  /** The result of the last statement, if `sql` holds several. */
  async run(sql: string | pg.QueryConfig, values?: unknown[]): Promise<pg.QueryResult> {
    const watch = this.backend && watchBlockers(this.pool, this.backend.pid);
    try {
      const results: pg.QueryResult[] = [await this.client.query(sql, values)].flat();
      return results[results.length - 1];
    } catch (error) {
      const translated = this.translate(error, watch?.blockers);
      if (translated.code === 'DATABASE_UNAVAILABLE' || !serverErrorOf(error)) this.spoiled = true;
      throw translated;
    } finally {
      watch?.stop();
    }
  }

  /**
   * Streams `chunks` into a `COPY … FROM STDIN`, with backpressure. Returns the rows copied.
   * A chunk need last only until the next is asked for.
   */
  async copyIn(sql: string, chunks: AsyncIterable<Uint8Array>): Promise<number> {
    const copy = this.client.query(copyFrom(sql));
    const mayQueue = Math.max(copy.writableHighWaterMark, this.socket.writableHighWaterMark);
    let sourceFailure: { error: unknown } | undefined;
    async function* watched(): AsyncIterable<Uint8Array> {
      try {
        // A longer chunk fills both streams, so the pipeline waits until it has been sent.
        for await (const chunk of chunks)
          yield chunk.length > mayQueue ? chunk : Buffer.from(chunk);
      } catch (error) {
        sourceFailure = { error };
        throw error;
      }
    }
    try {
      await pipeline(watched, copy);
      return copy.rowCount;
    } catch (error) {
      this.spoiled = true;
      throw sourceFailure ? sourceFailure.error : this.translate(error);
    }
  }

  /** Streams a `COPY … TO STDOUT`, with backpressure. Unless 0, `timeoutMs` bounds each wait. */
  async *copyOut(sql: string, timeoutMs = 0): AsyncIterable<Buffer> {
    const copy = this.client.query(copyTo(sql));
    const giveUp = (): void => {
      const problem = `No row came within the statement_timeout of ${timeoutMs} ms.`;
      copy.destroy(new GapfreeError('DATABASE_UNAVAILABLE', problem));
    };
    const startTimer = () => (timeoutMs > 0 ? setTimeout(giveUp, timeoutMs) : undefined);
    let timer = startTimer();
    let ended = false;
    try {
      for await (const chunk of copy) {
        clearTimeout(timer);
        yield chunk;
        timer = startTimer();
      }
      ended = true;
    } catch (error) {
      throw this.translate(error);
    } finally {
      clearTimeout(timer);
      if (!ended) this.hangUp();
    }
  }

  /** Closes the connection, which rolls its transaction back. */
  hangUp(): void {
    this.spoiled = true;
    this.socket.destroy();
  }

  private get socket(): Duplex {
    return (this.client as unknown as pg.Client).connection.stream;
  }

  private translate(error: unknown, blockers?: Blocker[]): GapfreeError {
    const { server, backend, writesDimension } = this;
    return translateDatabaseError(error, server, { ...backend, blockers, writesDimension });
  }
}
