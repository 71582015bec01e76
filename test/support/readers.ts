import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

/** A query whose one value changes with any row of the table. It is null for an empty table. */
export const fingerprint = (table: string) =>
  `select count(*) || ' rows, ' || sum(hashtextextended(t::text, 0)) from ${table} t`;

/**
 * Keeps reading the tables, under a new snapshot, under one from the round before, and under one
 * from the start. A table that does not exist reads as null. Readers outlive a server's crash.
 */
export async function startReaders(
  databaseUrl: string,
  tables: string[],
  { query = fingerprint, pauseMs = 250 } = {},
) {
  const [fresh, recent, oldest] = [0, 1, 2].map(() => new Reader(databaseUrl));
  const seen = new Map(tables.map((table) => [table, new Set()]));

  async function round() {
    for (const reader of [oldest, recent, fresh]) {
      if (reader === fresh) await fresh.renewSnapshot();
      for (const table of tables) seen.get(table).add(await reader.read(query(table)));
    }
    await recent.renewSnapshot();
  }
  let last = Promise.resolve();
  /** One more round, now. */
  function look() {
    last = last.catch(unlessDisconnected).then(round);
    return last;
  }

  await look();
  const stopping = new AbortController();
  const running = (async () => {
    while (await sleep(pauseMs, true, { signal: stopping.signal }).catch(() => false)) {
      await look().catch(unlessDisconnected);
    }
  })();
  running.catch(() => {});

  let stopped: Promise<Record<string, unknown[]>>;
  async function finish() {
    stopping.abort();
    try {
      await running;
      await look().catch(unlessDisconnected);
    } finally {
      await Promise.all([fresh, recent, oldest].map((reader) => reader.close()));
    }
    return Object.fromEntries([...seen].map(([table, views]) => [table, [...views]]));
  }
  return {
    look,
    /** Reads once more. Returns each table's distinct values, in the order first seen. */
    stop() {
      stopped ??= finish();
      return stopped;
    },
  };
}

const undefinedTable = '42P01';

function unlessDisconnected(error) {
  if (error instanceof pg.DatabaseError && !/^(08|57P)/.test(error.code)) throw error;
}

class Reader {
  private client: pg.Client | undefined;

  constructor(private readonly url: string) {}

  async renewSnapshot() {
    await this.run(`rollback; ${takeSnapshot}`);
  }

  /** Going back to the savepoint frees the table's lock, and keeps the snapshot. */
  async read(sql: string) {
    try {
      const [{ rows }] = await this.run(`${sql}; rollback to held`);
      return rows[0]?.[0] ?? null;
    } catch (error) {
      if (error.code !== undefinedTable) throw error;
      await this.run('rollback to held');
      return null;
    }
  }

  async close() {
    await this.client?.end();
  }

  private async run(text: string) {
    this.client ??= await this.connect();
    return this.client.query({ text, rowMode: 'array' }).catch((error) => {
      if (error.code !== undefinedTable) {
        this.client.end();
        this.client = undefined;
      }
      throw error;
    });
  }

  private async connect() {
    const client = new pg.Client({ connectionString: this.url }).on('error', () => {});
    await client.connect();
    await client.query(takeSnapshot);
    return client;
  }
}

const takeSnapshot = 'begin isolation level repeatable read; select 1; savepoint held';
