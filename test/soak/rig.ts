import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { postgres } from '../../stack/postgres.js';
import { findPostgres } from '../../stack/postgres-program.js';
import { stopServer } from '../../stack/server.js';
import { startStack } from '../../stack/stack.js';
import { temporal } from '../../stack/temporal.js';
import { type Database, openDatabase } from '../../warehouse/database.js';
import type { Query } from './kinds/kind.js';
import type { Options } from './options.js';
import { startPgBouncer } from './pgbouncer.js';
import { Wire } from './wire.js';
import { type HeldStep, SoakWorker } from './worker.js';

/** The private stack, its two workers, and the ways to break them. */
export class Rig {
  readonly taskQueue = 'soak';
  readonly wire = new Wire();
  /** What to do when a workflow reaches the point in its id. */
  readonly traps = new Map<string, (step: HeldStep) => Promise<void>>();
  readonly folder: string;
  client: Client;
  /** How workers and commands reach the servers. */
  servers: { address: string; databaseUrl: string };
  /** PostgreSQL itself, past the wire and PgBouncer. */
  directUrl: string;
  /** For `verifyTable` alone. The auditor has its own connections. */
  loaderDb: Database;
  /** Rises when a crash of PostgreSQL begins and when it ends, so it is odd during one. */
  crashClock = 0;
  private pool: pg.Pool;
  private workers: SoakWorker[] = [];
  private readonly restarts = new Map<string, Promise<unknown>>();

  constructor(private readonly home: string) {
    this.folder = join(home, 'files');
  }

  async start(options: Options, violation: (text: string) => void): Promise<void> {
    if (options.postgres) {
      const bin = await findPostgres({ major: options.postgres }, () => {});
      process.env.PATH = bin + delimiter + process.env.PATH;
    }
    const { databaseUrl: direct, temporalAddress: address } = await this.startServers(true, true);
    this.client = new Client({ connection: await Connection.connect({ address }) });
    this.directUrl = direct;
    this.pool = new pg.Pool({ connectionString: direct, max: 50 });
    this.pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));

    const pooled = options.pgbouncer ? await startPgBouncer(direct) : direct;
    this.loaderDb = openDatabase(pooled, { maxConnections: 2 });
    const { taskQueue, folder } = this;
    this.servers = { address, databaseUrl: await this.wire.open(pooled) };
    const settings = { ...this.servers, taskQueue, folder };
    const reached = async (workflowId: string, step: HeldStep): Promise<void> => {
      const trap = this.traps.get(workflowId);
      this.traps.delete(workflowId);
      await trap?.(step);
    };
    this.workers = [1, 2].map(() => new SoakWorker(settings, { reached, violation }));
    process.on('exit', () => this.closeWorkers());
  }

  query: Query = async (sql, values) => (await this.pool.query(sql, values)).rows;

  /** Runs `work` on a snapshot that is taken at once. */
  async inSnapshot<T>(work: (query: Query) => Promise<T>): Promise<T> {
    const client = await this.pool.connect();
    try {
      await client.query('begin isolation level repeatable read; select 1');
      return await work(async (sql, values) => (await client.query(sql, values)).rows);
    } finally {
      client.release(await client.query('rollback').then(() => false, Boolean));
    }
  }

  /** False if the server is down already. SIGQUIT skips the checkpoint, so recovery follows. */
  async crash(name: 'postgres' | 'temporal'): Promise<boolean> {
    if (this.restarts.has(name)) return false;
    const isPostgres = name === 'postgres';
    const restart = async (): Promise<boolean> => {
      const stopped = isPostgres
        ? await stopServer(postgres, this.home, ['SIGQUIT'])
        : await stopServer(temporal, this.home, ['SIGKILL']);
      await this.startServers(isPostgres, !isPostgres);
      return stopped;
    };
    if (isPostgres) this.crashClock++;
    const restarted = restart().finally(() => {
      this.restarts.delete(name);
      if (isPostgres) this.crashClock++;
    });
    this.restarts.set(name, restarted);
    return restarted;
  }

  async close(): Promise<void> {
    this.closeWorkers();
    await Promise.allSettled(this.restarts.values());
  }

  private closeWorkers(): void {
    for (const worker of this.workers) worker.close();
  }

  private startServers(postgres: boolean, temporal: boolean) {
    return startStack({ home: this.home, postgres, temporal, ports: 'free' });
  }
}

/** Tries again for about a minute, since a server may be restarting. */
export async function persist<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (attempt === 60) throw error;
      await sleep(1000);
    }
  }
}
