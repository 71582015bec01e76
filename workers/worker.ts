import { createRequire } from 'node:module';
import { NativeConnection, Worker } from '@temporalio/worker';
import { createActivities } from '../activities/create-activities.js';
import { observeStep } from '../activities/observe.js';
import { GapfreeError, messageOf } from '../core/errors.js';
import type { Hooks } from '../core/hooks.js';
import { limits } from '../core/limits.js';
import { defaultConnection } from '../core/names.js';
import type { Probe } from '../core/probes.js';
import type { Transforms } from '../core/transform.js';
import type { SourceAccess } from '../sources/access.js';
import { HookRegistry } from '../steps/hooks/registry.js';
import { checkTransforms } from '../steps/read/transform/registry.js';
import { openDatabase } from '../warehouse/database.js';
import type { ListenAddress } from './address.js';
import { type HealthServer, serveHealth } from './health.js';
import { defaultConcurrency } from './settings.js';
import { TableMetrics } from './table-metrics.js';
import { Warehouses } from './warehouses.js';

type ConnectionOptions = NonNullable<Parameters<typeof NativeConnection.connect>[0]>;

export interface WorkerOptions {
  temporal: { connectionOptions: ConnectionOptions; namespace: string };
  taskQueue: string;
  /** Warehouse URLs by lower-case name. */
  connections: ReadonlyMap<string, string>;
  /** The databases that a query may read, by lower-case name. */
  sourceConnections?: ReadonlyMap<string, string>;
  transforms?: Transforms;
  hooks?: Hooks;
  /** Their secret URLs, by name. */
  webhooks?: ReadonlyMap<string, string>;
  access: SourceAccess;
  /** Steps at once. This also bounds each pool. */
  concurrency?: number;
  /** How long a step keeps retrying a fault that waiting can cure. */
  retryDeadlineMs?: number;
  /** How long running steps may go on after `stop`, before they are handed over. */
  graceMs?: number;
  /** Where `/health` and `/live` answer. */
  healthAddress?: ListenAddress;
  probe?: Probe;
}

export interface RunningWorker {
  /** Settles when the worker has stopped, and rejects if it broke down. */
  done: Promise<void>;
  stop(): Promise<void>;
}

export const workflowBundlePath: string = createRequire(import.meta.url).resolve(
  '#workflow-bundle',
);

export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const {
    temporal,
    taskQueue,
    access,
    healthAddress,
    concurrency = defaultConcurrency,
    probe = () => {},
  } = options;
  const { retryDeadlineMs = limits.retryDeadlineMs, graceMs = 0 } = options;
  checkTransforms(options.transforms);
  const hooks = new HookRegistry(options.hooks, options.webhooks);
  // A wrong file is told now, and not at the first load that needs it.
  if (access.credentialsFile) {
    await (await import('../sources/credentials-file.js')).readCredentials(access.credentialsFile);
  }
  const connection = await connect(temporal.connectionOptions);
  // Staging a query's result reads it on a second connection.
  const warehouses = new Warehouses(options.connections, 2 * concurrency);
  const tableMetrics = new TableMetrics(warehouses);
  let worker: Worker | undefined;
  let health: HealthServer | undefined;
  const release = async (): Promise<void> => {
    tableMetrics.stop();
    await health?.close();
    await Promise.all([warehouses.close(), connection.close()]);
  };

  if (healthAddress) {
    const isPolling = (): boolean => worker?.getState() === 'RUNNING';
    health = await watchHealth(healthAddress, options, connection, isPolling).catch(
      async (error: unknown) => {
        await release();
        throw error;
      },
    );
  }

  worker = await Worker.create({
    connection,
    namespace: temporal.namespace,
    taskQueue,
    workflowBundle: { codePath: workflowBundlePath },
    activities: createActivities({
      warehouse: (name) => warehouses.get(name),
      access,
      sourceConnections: options.sourceConnections,
      transforms: options.transforms,
      hooks,
      retryDeadlineMs,
      probe,
    }),
    interceptors: { activity: [observeStep, tableMetrics.afterSteps] },
    maxConcurrentActivityTaskExecutions: concurrency,
    maxCachedWorkflows: 100,
    // A cancellation reaches an activity only with the answer to a heartbeat.
    maxHeartbeatThrottleInterval: '1 second',
    // How long a workflow waits for a dead worker that had it cached.
    stickyQueueScheduleToStartTimeout: '3 seconds',
    shutdownGraceTime: graceMs,
  }).catch(async (error: unknown) => {
    await release();
    throw unavailable(temporal.connectionOptions, error);
  });

  tableMetrics.start([...options.connections.keys()]);
  const done = worker.run().finally(release);
  return {
    done,
    stop() {
      if (worker.getState() === 'RUNNING') worker.shutdown();
      return done;
    },
  };
}

async function watchHealth(
  address: ListenAddress,
  { connections }: WorkerOptions,
  temporal: NativeConnection,
  isPolling: () => boolean,
): Promise<HealthServer> {
  const url = connections.get(defaultConnection);
  // A pool of its own, or a worker that is merely busy would look ill.
  const db = url ? openDatabase(url, { maxConnections: 1 }) : undefined;
  const server = await serveHealth(address, {
    polling: isPolling,
    temporal: () => temporal.workflowService.getSystemInfo({}),
    ...(db && { database: () => db.query('select') }),
  });
  return {
    async close() {
      await server.close();
      // Not awaited: a check may be hanging on a server that has frozen.
      void db?.close();
    },
  };
}

function connect(options: ConnectionOptions): Promise<NativeConnection> {
  return NativeConnection.connect(options).catch((error: unknown) => {
    throw unavailable(options, error);
  });
}

function unavailable({ address }: ConnectionOptions, error: unknown): GapfreeError {
  return new GapfreeError(
    'TEMPORAL_UNAVAILABLE',
    `A worker cannot start on Temporal at ${address}: ${messageOf(error)}`,
    { remedy: 'Check that the server is running, and TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE.' },
  );
}
