import { readTemporalSettings } from '../client/temporal-settings.js';
import { GapfreeError } from '../core/errors.js';
import { hookKey } from '../core/hook-names.js';
import type { Hooks } from '../core/hooks.js';
import { defaultConnection } from '../core/names.js';
import type { Transforms } from '../core/transform.js';
import { ensureRuntime } from './runtime.js';
import {
  checkArchiveRoots,
  checkRoots,
  connectionVariable,
  readSettings,
  stopGraceMs,
} from './settings.js';
import { startWorker as startConfiguredWorker } from './worker.js';

export { type ErrorCode, GapfreeError } from '../core/errors.js';
export type {
  AfterEvent,
  FailureEvent,
  Hook,
  HookContext,
  HookEvent,
  Hooks,
} from '../core/hooks.js';
export {
  type ColumnTypes,
  defineTransform,
  type InputRow,
  type OutputRow,
  type OutputValue,
  type PartitionContext,
  type Transform,
  type TransformContext,
  type Transforms,
} from '../core/transform.js';

/** What is left out comes from the environment, as it does for `gapfree worker`. */
export interface WorkerOptions {
  /** The connection `default`, in place of `DATABASE_URL`. */
  databaseUrl?: string;
  /** Further warehouses by name, added to those in `GAPFREE_CONNECTION_<NAME>`. */
  connections?: Record<string, string>;
  /** URLs of the databases that a spec's query may read, by name. */
  sourceConnections?: Record<string, string>;
  /** The folders and URLs that specs may read, in place of `GAPFREE_SOURCE_ROOTS`. */
  sourceRoots?: string[];
  /** Where `archiveTo` may move files from and to, in place of `GAPFREE_ARCHIVE_ROOTS`. */
  archiveRoots?: string[];
  /** What a spec's `transform` may name. */
  transforms?: Transforms;
  /** Functions that a spec's `after` and `onFailure` may name. */
  hooks?: Hooks;
  /** URLs that they may name, added to those in `GAPFREE_WEBHOOK_<NAME>`. */
  webhooks?: Record<string, string>;
  taskQueue?: string;
  /** Each field overrides its `TEMPORAL_*` variable. */
  temporal?: TemporalOptions;
  /** Steps at once. Each warehouse's pool holds up to twice as many connections. */
  concurrency?: number;
  /** How long running steps may go on after `stop`. Default 10 seconds. */
  graceMs?: number;
  /** Such as `127.0.0.1:9465`. */
  healthAddress?: string;
  /** Such as `127.0.0.1:9464`. Refused if the program has its own Temporal Runtime. */
  metricsAddress?: string;
  /** Default `warn`. A program's own Temporal Runtime keeps its logger. */
  logLevel?: 'error' | 'warn' | 'info' | 'debug';
  logFormat?: 'text' | 'json';
  /** Read in place of `process.env`. */
  env?: Record<string, string | undefined>;
}

export interface TemporalOptions {
  address?: string;
  namespace?: string;
  apiKey?: string;
  tls?:
    | boolean
    | {
        serverNameOverride?: string;
        serverRootCACertificate?: Uint8Array;
        clientCertPair?: { crt: Uint8Array; key: Uint8Array };
      };
}

export interface GapfreeWorker {
  taskQueue: string;
  /** Settles when the worker has stopped, and rejects if it broke down. */
  done: Promise<void>;
  /** Lets running steps finish, and leaves the rest of each load to other workers. */
  stop(): Promise<void>;
}

/** Runs a worker in this process until `stop`. It handles no signal, and starts no local server. */
export async function startWorker(options: WorkerOptions = {}): Promise<GapfreeWorker> {
  const env = { ...(options.env ?? process.env), ...withoutUndefined(asVariables(options)) };
  const settings = readSettings(env);
  const roots = checkRoots(options.sourceRoots ?? settings.sourceRoots);
  const archiveRoots = checkArchiveRoots(options.archiveRoots ?? settings.archiveRoots);
  const configured = readTemporalSettings(env);
  const { namespace = configured.namespace, ...given } = options.temporal ?? {};
  const connectionOptions = { ...configured.connectionOptions, ...withoutUndefined(given) };
  if (!connectionOptions.address) throw unset('temporal.address', 'TEMPORAL_ADDRESS');
  if (settings.connections.size === 0) throw unset('databaseUrl', 'DATABASE_URL');

  const { logLevel = 'warn', logFormat, graceMs = stopGraceMs } = options;
  const { taskQueue, connections, concurrency, retryDeadlineMs, healthAddress } = settings;
  ensureRuntime({
    logLevel: logLevel.toUpperCase() as Uppercase<typeof logLevel>,
    logFormat,
    metricsAddress: settings.metricsAddress,
  });
  const worker = await startConfiguredWorker({
    temporal: { connectionOptions, namespace },
    access: { kind: 'roots', roots, archiveRoots, credentialsFile: settings.credentialsFile },
    taskQueue,
    connections,
    sourceConnections: settings.sourceConnections,
    transforms: options.transforms,
    hooks: options.hooks,
    webhooks: settings.webhooks,
    concurrency,
    retryDeadlineMs,
    graceMs,
    healthAddress,
  });
  return { taskQueue, ...worker };
}

/** Options pass through the same checks as the variables that they replace. */
function asVariables(options: WorkerOptions): Record<string, string | undefined> {
  const urls = Object.entries({
    ...options.connections,
    ...(options.databaseUrl && { [defaultConnection]: options.databaseUrl }),
  });
  return {
    ...Object.fromEntries(urls.map(([name, url]) => [connectionVariable(name.toLowerCase()), url])),
    ...Object.fromEntries(
      Object.entries(options.sourceConnections ?? {}).map(([name, url]) => [
        `GAPFREE_SOURCE_CONNECTION_${name.toUpperCase()}`,
        url,
      ]),
    ),
    ...Object.fromEntries(
      Object.entries(options.webhooks ?? {}).map(([name, url]) => [
        `GAPFREE_WEBHOOK_${hookKey(name)}`,
        url,
      ]),
    ),
    GAPFREE_TASK_QUEUE: options.taskQueue,
    GAPFREE_CONCURRENCY: options.concurrency?.toString(),
    GAPFREE_HEALTH_ADDRESS: options.healthAddress,
    GAPFREE_METRICS_ADDRESS: options.metricsAddress,
  };
}

function withoutUndefined<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}

function unset(option: string, variable: string): GapfreeError {
  return new GapfreeError('INVALID_SETTING', `The worker has no ${option}.`, {
    remedy: `Pass that option, or set ${variable}.`,
  });
}
