import type { Client } from '@temporalio/client';
import { connectTemporal } from '../../client/connect.js';
import type { Hooks } from '../../core/hooks.js';
import type { Transforms } from '../../core/transform.js';
import type { Spooled } from '../../sources/source.js';
import type { Database } from '../../warehouse/database.js';
import { launchWorker } from '../launch-worker.js';
import { withLedger } from '../ledger.js';
import type { LogLevel } from '../options.js';
import type { Output } from '../output/output.js';
import { Servers, type TemporalServer } from '../servers.js';
import type { Interruption } from './interruption.js';
import type { ResolvedSpec } from './resolve-spec.js';
import { withStandardInput } from './standard-input.js';

export interface LoadContext {
  output: Output;
  interruption: Interruption;
  logLevel: LogLevel;
  transforms?: Transforms;
  hooks?: Hooks;
}

/** All that a command needs to run loads in its own process. */
export interface OwnServers {
  temporal: TemporalServer;
  connecting: Promise<Client>;
  databaseUrls: string[];
  /** A database for each spec. */
  ledgers: Database[];
  /** Polls the queue while `work` runs, and fails if the worker does. */
  withWorker(taskQueue: string, work: (client: Client) => Promise<void>): Promise<void>;
}

/** Opens the servers that the specs need. They share a folder. */
export async function withOwnServers(
  specs: ResolvedSpec[],
  context: LoadContext,
  work: (servers: OwnServers) => Promise<void>,
): Promise<void> {
  const servers = new Servers(context.output);
  const names = specs.map(({ parsed }) => parsed.connection.toLowerCase());
  const connections = new Map<string, string>();
  for (const name of new Set(names)) {
    connections.set(name, await servers.databaseUrl(name, { andTemporal: true }));
  }

  async function run(ledgers: Database[], standardInput?: Spooled): Promise<void> {
    const temporal = await servers.temporal();
    const connecting = connectTemporal(temporal);
    const withWorker: OwnServers['withWorker'] = async (taskQueue, drive) => {
      const [client, worker] = await Promise.all([
        connecting,
        launchWorker(context.logLevel, {
          temporal,
          taskQueue,
          connections,
          sourceConnections: servers.settings.sourceConnections,
          transforms: context.transforms,
          hooks: context.hooks,
          webhooks: servers.settings.webhooks,
          retryDeadlineMs: servers.settings.retryDeadlineMs,
          access: {
            kind: 'user',
            cwd: specs[0].cwd,
            standardInput,
            credentialsFile: servers.settings.credentialsFile,
          },
        }),
      ]);
      try {
        const driving = drive(client);
        await Promise.race([driving, worker.done.then(() => driving)]);
      } finally {
        await worker.stop();
      }
    };
    const databaseUrls = [...connections.values()];
    await work({ temporal, connecting, databaseUrls, ledgers, withWorker });
  }

  await withLedgers([...connections], (databases) => {
    const ledgers = names.map((name) => databases.get(name) as Database);
    return withStandardInput(specs, ledgers, (spooled) => run(ledgers, spooled));
  });
}

function withLedgers(
  [first, ...others]: [name: string, url: string][],
  work: (databases: Map<string, Database>) => Promise<void>,
  opened = new Map<string, Database>(),
): Promise<void> {
  if (!first) return work(opened);
  const [name, url] = first;
  return withLedger(url, (db) => withLedgers(others, work, opened.set(name, db)));
}
