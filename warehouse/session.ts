import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { translateDatabaseError } from './database-errors.js';

export interface Queryable {
  query<Row>(sql: string, values?: unknown[]): Promise<Row[]>;
}

/** One checked-out connection. Whatever the driver throws comes out as a `GapfreeError`. */
export class Session implements Queryable {
  /** Set when the connection may be in the middle of something, and must not be used again. */
  spoiled = false;

  constructor(
    private readonly client: pg.PoolClient,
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
    try {
      const results: pg.QueryResult[] = [await this.client.query(sql, values)].flat();
      return results[results.length - 1];
    } catch (error) {
      const translated = translateDatabaseError(error, this.server);
      if (translated.code === 'DATABASE_UNAVAILABLE') this.spoiled = true;
      throw translated;
    }
  }

  /** Streams `chunks` into a `COPY … FROM STDIN`, with backpressure. Returns the rows copied. */
  async copyIn(sql: string, chunks: AsyncIterable<Uint8Array>): Promise<number> {
    let sourceFailure: { error: unknown } | undefined;
    async function* watched(): AsyncIterable<Uint8Array> {
      try {
        yield* chunks;
      } catch (error) {
        sourceFailure = { error };
        throw error;
      }
    }
    const copy = this.client.query(copyFrom(sql));
    try {
      await pipeline(watched, copy);
      return copy.rowCount;
    } catch (error) {
      this.spoiled = true;
      throw sourceFailure ? sourceFailure.error : translateDatabaseError(error, this.server);
    }
  }
}
