import { connectTemporal } from '../../client/connect.js';
import type { Hooks } from '../../core/hooks.js';
import type { Transforms } from '../../core/transform.js';
import type { Spooled } from '../../sources/source.js';
import { findTransform } from '../../steps/read/transform/registry.js';
import type { Database } from '../../warehouse/database.js';
import { launchWorker } from '../launch-worker.js';
import { withLedger } from '../ledger.js';
import type { LogLevel } from '../options.js';
import type { Output } from '../output/output.js';
import { Servers } from '../servers.js';
import { driveLoad } from './drive-load.js';
import type { Interruption } from './interruption.js';
import type { LoadReport } from './load-report.js';
import { privatePlaces } from './private-queue.js';
import { inList } from './resolve-list.js';
import type { ResolvedSpec } from './resolve-spec.js';
import { loadsBeforeOpenOne } from './resume-list.js';
import { withStandardInput } from './standard-input.js';

export interface LoadContext {
  report: LoadReport;
  output: Output;
  interruption: Interruption;
  logLevel: LogLevel;
  transforms?: Transforms;
  hooks?: Hooks;
}

/** Runs loads in order on one worker of their own, in this process. They share a folder. */
export async function runLoads(specs: ResolvedSpec[], context: LoadContext): Promise<void> {
  const { report, output, interruption, logLevel } = context;
  if (specs.length > 1) requireTransforms(specs, context.transforms);
  const servers = new Servers(output);
  const names = specs.map(({ parsed }) => parsed.connection.toLowerCase());
  const connections = new Map<string, string>();
  for (const name of new Set(names)) {
    connections.set(name, await servers.databaseUrl(name, { andTemporal: true }));
  }
  const places = privatePlaces(specs, [...connections.values()]);

  async function run(ledgers: Database[], standardInput?: Spooled): Promise<void> {
    const temporal = await servers.temporal();
    const connecting = connectTemporal(temporal);
    // Before the worker starts, which would finish the open load unseen.
    const earlier =
      specs.length > 1 ? await loadsBeforeOpenOne(await connecting, places, ledgers) : [];
    const [client, worker] = await Promise.all([
      connecting,
      launchWorker(logLevel, {
        temporal,
        taskQueue: places[0].taskQueue,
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
      await report.runInOrder(temporal, async (at) => {
        if (at < earlier.length) {
          output.note('This same command ran it earlier, and was interrupted further on.');
          return earlier[at];
        }
        const parts = { client, db: ledgers[at], output, interruption };
        const load = driveLoad(specs[at].spec, places[at], parts);
        const finished = await Promise.race([load, worker.done.then(() => load)]);
        return { ...finished, workflowId: places[at].workflowId };
      });
    } finally {
      await worker.stop();
    }
  }

  await withLedgers([...connections], (databases) => {
    const ledgers = names.map((name) => databases.get(name) as Database);
    return withStandardInput(specs, ledgers, (spooled) => run(ledgers, spooled));
  });
}

function requireTransforms(specs: ResolvedSpec[], transforms: Transforms | undefined): void {
  for (const [at, { parsed }] of specs.entries()) {
    try {
      if (parsed.transform) findTransform(transforms, parsed.transform.name);
    } catch (error) {
      throw inList(error, at, specs.length);
    }
  }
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
