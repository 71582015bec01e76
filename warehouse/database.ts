import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { GapfreeError, messageOf } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { translateDatabaseError } from './database-errors.js';
import type { Backend } from './session.js';
import { type Queryable, Session } from './session.js';

export interface TransactionOptions {
  /** Aborting closes the connection, which rolls the transaction back. */
  signal?: AbortSignal;
  lockWaitMs?: number;
  isolation?: 'read committed' | 'repeatable read';
  /** How long to try again after `TABLE_BUSY`, for work that no workflow retries. */
  retryBusyMs?: number;
}

export function openDatabase(url: string, { maxConnections = 4 } = {}): Database {
  return new Database(url, maxConnections);
}

/** A bounded pool. Every setting is local to a transaction, so a pooler in front of it is safe. */
export class Database implements Queryable {
  /** Host, port and database, without credentials. */
  readonly server: string;
  readonly config: pg.PoolConfig;
  private readonly pool: pg.Pool;
  private canCheckClients: boolean | undefined;

  constructor(url: string, maxConnections: number) {
    this.config = {
      connectionString: url,
      application_name: 'gapfree',
      connectionTimeoutMillis: limits.connectMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
    };
    const { host, port, database } = readUrl(this.config);
    this.server = `${host}:${port}/${database}`;
    this.pool = new pg.Pool({ ...this.config, max: maxConnections, allowExitOnIdle: true });
    // Without listeners a dropped connection ends the process. The next query reports it instead.
    this.pool.on('error', () => {});
    this.pool.on('connect', (client) => client.on('error', () => {}));
  }

  /** In a transaction of its own, so that its wait for a lock is bounded too. */
  query<Row>(sql: string, values?: unknown[]): Promise<Row[]> {
    return this.transaction((tx) => tx.query<Row>(sql, values));
  }

  async transaction<T>(
    work: (tx: Session) => Promise<T>,
    options: TransactionOptions = {},
  ): Promise<T> {
    const deadline = performance.now() + (options.retryBusyMs ?? 0);
    for (; ; await sleep(limits.tableWaitMs)) {
      try {
        return await this.transactOnce(work, options);
      } catch (error) {
        const busy = error instanceof GapfreeError && error.code === 'TABLE_BUSY';
        if (!busy || performance.now() >= deadline) throw error;
      }
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private transactOnce<T>(
    work: (tx: Session) => Promise<T>,
    options: TransactionOptions,
  ): Promise<T> {
    return this.withSession(options.signal, async (session) => {
      this.canCheckClients ??= await canCheckClients(session);
      try {
        [session.backend] = await session.query<Backend>(begin(options, this.canCheckClients));
        const outcome = await work(session);
        await commit(session);
        return outcome;
      } catch (error) {
        if (!session.spoiled) await session.run('rollback').catch(() => {});
        throw error;
      }
    });
  }

  private async withSession<T>(
    signal: AbortSignal | undefined,
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw translateDatabaseError(error, this.server, { connecting: true });
    });
    const session = new Session(client, this.pool, this.server);
    const hangUp = (): void => session.hangUp();
    signal?.addEventListener('abort', hangUp);
    try {
      signal?.throwIfAborted();
      return await work(session);
    } finally {
      signal?.removeEventListener('abort', hangUp);
      client.release(session.spoiled);
    }
  }
}

/** The driver reads the certificates that a URL names as it parses it. */
function readUrl(config: pg.ClientConfig): pg.Client {
  try {
    return new pg.Client(config);
  } catch (error) {
    throw new GapfreeError(
      'DATABASE_ERROR',
      `The PostgreSQL URL cannot be used: ${messageOf(error)}`,
      {
        remedy: 'Check its sslmode, and the files that sslrootcert, sslcert and sslkey name.',
      },
    );
  }
}

/** PostgreSQL has `transaction_timeout` from release 17. */
export const liftTimeouts = `
  set local statement_timeout = 0;
  select set_config('transaction_timeout', '0', true)
  where current_setting('transaction_timeout', true) <> '0'`;

function begin(options: TransactionOptions, checkClient: boolean): string {
  const { isolation = 'read committed', lockWaitMs = limits.lockWaitMs } = options;
  return `
    begin isolation level ${isolation};
    set local lock_timeout = ${lockWaitMs};
    set local idle_in_transaction_session_timeout = ${limits.idleInTransactionMs};
    ${liftTimeouts};
    set local row_security = off;
    set local jit = off;
    ${checkClient ? 'set local client_connection_check_interval = 1000;' : ''}
    select set_config('synchronous_commit', 'on', true)
    where current_setting('synchronous_commit') = 'off';
    select pg_backend_pid() as pid, current_setting('transaction_read_only') = 'on'
      and not pg_is_in_recovery() as "readOnlyBySetting"`;
}

async function commit(session: Session): Promise<void> {
  // The commit of a failed transaction answers ROLLBACK, without an error.
  if ((await session.run('commit')).command !== 'COMMIT') {
    throw new GapfreeError('INTERNAL', 'PostgreSQL rolled back a transaction at its commit.');
  }
}

/** Whether the server can end a statement whose client has gone. Not every platform can. */
async function canCheckClients(session: Session): Promise<boolean> {
  try {
    await session.run(`select set_config('client_connection_check_interval', '1000', true)`);
    return true;
  } catch (error) {
    if (session.spoiled) throw error;
    return false;
  }
}
