import pg from 'pg';
import type { Database } from './database.js';
import { translateDatabaseError } from './database-errors.js';

/**
 * A hook's connection, opened at its first query. It is outside the pool and any transaction, so
 * that `VACUUM` and `BEGIN` work, and no setting of the hook's is left for a load to find.
 */
export class HookConnection {
  private opening?: Promise<pg.Client>;
  private closed = false;

  constructor(private readonly warehouse: () => Promise<Database>) {}

  /** The rows of the last statement. Errors are the driver's, and say whether waiting can cure them. */
  readonly query = async <Row>(sql: string, values?: unknown[]): Promise<Row[]> => {
    if (this.closed) throw new Error('The hook has ended, and its connection is closed.');
    this.opening ??= this.open();
    const client = await this.opening;
    const results: pg.QueryResult | pg.QueryResult[] = await client
      .query(sql, values)
      .catch((error: Error) => {
        const { transient } = translateDatabaseError(error, client.host);
        throw Object.assign(error, { nonRetryable: !transient });
      });
    return [results].flat().at(-1)?.rows ?? [];
  };

  /** Rolls back a transaction that the hook left open. */
  async close(): Promise<void> {
    this.closed = true;
    await this.opening?.then((client) => client.end()).catch(() => {});
  }

  private async open(): Promise<pg.Client> {
    const { config, server } = await this.warehouse();
    const client = new pg.Client({ ...config, application_name: 'gapfree hook' });
    // Without a listener a dropped connection ends the process. The next query reports it instead.
    client.on('error', () => {});
    await client.connect().catch((error: unknown) => {
      throw translateDatabaseError(error, server, { connecting: true });
    });
    return client;
  }
}
