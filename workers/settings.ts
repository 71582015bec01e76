import { resolve } from 'node:path';
import { parseDuration } from '../core/duration.js';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { defaultConnection, defaultTaskQueue } from '../core/names.js';
import { isS3Url } from '../core/s3-url.js';
import { isRootUrl, schemeOf } from '../core/urls.js';
import { type ListenAddress, parseListenAddress } from './address.js';

export interface Settings {
  /** Warehouse URLs by lower-case name. They may hold passwords. */
  connections: Map<string, string>;
  /** The same for the databases that a spec's query may read. */
  sourceConnections: Map<string, string>;
  /** Webhooks' URLs by lower-case name. Each is a secret. */
  webhooks: Map<string, string>;
  taskQueue: string;
  /** What a long-running worker may read. */
  sourceRoots: string[];
  /** Where it may move files from and to. */
  archiveRoots: string[];
  /** Absolute. The file that gives roots their tokens and keys. */
  credentialsFile: string | undefined;
  /** Absolute. The local stack keeps its data here. */
  home: string;
  /** How long a step keeps retrying a fault that waiting can cure. */
  retryDeadlineMs: number;
  /** Steps that a worker runs at once. */
  concurrency: number;
  healthAddress: ListenAddress | undefined;
  metricsAddress: ListenAddress | undefined;
}

export const defaultConcurrency = 16;
const mostConcurrency = 1000;

/** Long enough for most steps to finish, and well inside the 30 s that Kubernetes allows. */
export const stopGraceMs = 10_000;

const connectionPrefix = 'GAPFREE_CONNECTION_';

/** The URLs that a kind of connection may have. */
interface UrlKinds {
  scheme: RegExp;
  name: string;
  example: string;
}

const warehouseUrls: UrlKinds = {
  scheme: /^postgres(ql)?:\/\//i,
  name: 'PostgreSQL',
  example: 'postgres://USER:PASSWORD@HOST:5432/DATABASE',
};

const sourceUrls: UrlKinds = {
  scheme: /^(postgres(ql)?|mysql|mariadb):\/\//i,
  name: 'PostgreSQL, MySQL or MariaDB',
  example: `${warehouseUrls.example}, or mysql://USER:PASSWORD@HOST:3306/DATABASE`,
};

/** An empty variable counts as unset. Throws `INVALID_SETTING`, which never echoes a value. */
export function readSettings(env: NodeJS.ProcessEnv = process.env): Settings {
  return {
    connections: readConnections(env, connectionName, warehouseUrls),
    sourceConnections: readConnections(env, sourceConnectionName, sourceUrls),
    webhooks: readWebhooks(env),
    taskQueue: env.GAPFREE_TASK_QUEUE || defaultTaskQueue,
    sourceRoots: checkRoots(readList(env.GAPFREE_SOURCE_ROOTS)),
    archiveRoots: checkArchiveRoots(readList(env.GAPFREE_ARCHIVE_ROOTS)),
    credentialsFile: env.GAPFREE_SOURCE_CREDENTIALS
      ? resolve(env.GAPFREE_SOURCE_CREDENTIALS)
      : undefined,
    home: readHome(env),
    retryDeadlineMs: readDuration(env, 'GAPFREE_RETRY_DEADLINE') ?? limits.retryDeadlineMs,
    concurrency: readConcurrency(env),
    healthAddress: readAddress(env, 'GAPFREE_HEALTH_ADDRESS'),
    metricsAddress: readAddress(env, 'GAPFREE_METRICS_ADDRESS'),
  };
}

export function readHome(env: NodeJS.ProcessEnv = process.env): string {
  return resolve(env.GAPFREE_HOME || '.gapfree');
}

/** The variable that holds a connection's URL. */
export function connectionVariable(name: string): string {
  return name === defaultConnection ? 'DATABASE_URL' : connectionPrefix + name.toUpperCase();
}

function readList(text = ''): string[] {
  return text
    .split(',')
    .map((root) => root.trim())
    .filter(Boolean);
}

export function checkRoots(roots: string[]): string[] {
  if (roots.filter(schemeOf).every(isRootUrl)) return roots;
  throw new GapfreeError(
    'INVALID_SETTING',
    'A URL in GAPFREE_SOURCE_ROOTS holds credentials or a query, has an unknown scheme, or names no bucket or host.',
    { remedy: 'Write it as s3://BUCKET/PREFIX, https://HOST/PATH or sftp://USER@HOST/PATH.' },
  );
}

export function checkArchiveRoots(roots: string[]): string[] {
  if (roots.filter(schemeOf).every((root) => isS3Url(root) && isRootUrl(root))) return roots;
  throw new GapfreeError(
    'INVALID_SETTING',
    'A URL in GAPFREE_ARCHIVE_ROOTS is not a plain S3 prefix.',
    {
      remedy: 'Give folders, or write it as s3://BUCKET/PREFIX.',
    },
  );
}

function readWebhooks(env: NodeJS.ProcessEnv): Map<string, string> {
  const webhooks = new Map<string, string>();
  for (const [variable, value] of Object.entries(env)) {
    const name = /^GAPFREE_WEBHOOK_(.+)$/.exec(variable)?.[1].toLowerCase();
    const url = value?.trim();
    if (!name || !url) continue;
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
      throw new GapfreeError('INVALID_SETTING', `${variable} is not an HTTP URL.`, {
        remedy: 'Write it as https://HOST/PATH.',
      });
    }
    webhooks.set(name, url);
  }
  return webhooks;
}

function readConcurrency(env: NodeJS.ProcessEnv): number {
  const text = env.GAPFREE_CONCURRENCY?.trim();
  if (!text) return defaultConcurrency;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= mostConcurrency) return Number(text);
  throw new GapfreeError('INVALID_SETTING', 'GAPFREE_CONCURRENCY is not a number of steps.', {
    remedy: `Write a whole number from 1 to ${mostConcurrency}.`,
  });
}

function readAddress(env: NodeJS.ProcessEnv, variable: string): ListenAddress | undefined {
  const text = env[variable]?.trim();
  return text ? parseListenAddress(text, variable) : undefined;
}

function readDuration(env: NodeJS.ProcessEnv, variable: string): number | undefined {
  const text = env[variable]?.trim();
  if (!text) return undefined;
  const ms = parseDuration(text);
  if (ms !== undefined) return ms;
  throw new GapfreeError('INVALID_SETTING', `${variable} is not a duration.`, {
    remedy: 'Write it as 90s, 15m or 2h.',
  });
}

function readConnections(
  env: NodeJS.ProcessEnv,
  nameOf: (variable: string) => string | undefined,
  kinds: UrlKinds,
): Map<string, string> {
  const connections = new Map<string, string>();
  const variables = new Map<string, string>();
  for (const [variable, value] of Object.entries(env)) {
    const name = nameOf(variable);
    const url = value?.trim();
    if (name === undefined || !url) continue;
    if (!isDatabaseUrl(url, kinds)) throw malformedUrl(variable, kinds);
    if (variables.has(name) && connections.get(name) !== url) {
      throw new GapfreeError(
        'INVALID_SETTING',
        `${variables.get(name)} and ${variable} both set the connection "${name}".`,
        { remedy: 'Unset one of them.' },
      );
    }
    connections.set(name, url);
    variables.set(name, variable);
  }
  return connections;
}

function connectionName(variable: string): string | undefined {
  if (variable === 'DATABASE_URL') return defaultConnection;
  if (!variable.startsWith(connectionPrefix)) return undefined;
  return variable.slice(connectionPrefix.length).toLowerCase() || undefined;
}

function sourceConnectionName(variable: string): string | undefined {
  return /^GAPFREE_SOURCE_CONNECTION_(.+)$/.exec(variable)?.[1].toLowerCase();
}

function isDatabaseUrl(text: string, { scheme }: UrlKinds): boolean {
  // A socket's URL may have a user and no host, which `URL` refuses.
  const withHost = text.replace(/^([^/]*\/\/[^/]*@)\//, '$1localhost/');
  if (!scheme.test(text) || !URL.canParse(withHost)) return false;
  // An unescaped /, ? or # in a password moves part of it into the host, which errors print.
  const { pathname, searchParams, hash } = new URL(withHost);
  return ![pathname, hash, ...searchParams.keys()].some((part) => part.includes('@'));
}

function malformedUrl(variable: string, { name, example }: UrlKinds): GapfreeError {
  return new GapfreeError('INVALID_SETTING', `${variable} is not a ${name} URL.`, {
    remedy: `Write it as ${example}. In the password, write / as %2F, ? as %3F and # as %23.`,
  });
}
