import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { StartOptions } from '../../client/start-load.js';
import { digestOf } from '../../client/workflow-id.js';
import { pipelineIdOf, workflowIdOf } from '../../core/names.js';
import { readsStandardInput } from '../../core/standard-input.js';
import { withoutPassword } from '../output/safe-text.js';
import type { ResolvedPipeline } from './resolve-pipeline.js';
import type { ResolvedSpec } from './resolve-spec.js';

const queuePrefix = 'gapfree-private-';
const pipedQueuePrefix = `${queuePrefix}piped-`;

/** pg takes from these whatever a URL leaves out. */
const databaseVariables = ['PGHOST', 'PGPORT', 'PGDATABASE', 'PGUSER', 'PGOPTIONS'];

/**
 * A place for each spec, all on one queue. They are the same for the same command, so that running
 * it again joins a load that is still open. But the same command may be piped other data.
 */
export function privatePlaces(specs: ResolvedSpec[], databaseUrls: string[]): StartOptions[] {
  const { digest, taskQueue } = identify(specs, databaseUrls);
  return specs.map(({ parsed }, at) => ({
    workflowId: workflowIdOf(parsed.table, at === 0 ? digest : digestOf([digest, at])),
    taskQueue,
  }));
}

export function privatePipelinePlace(
  { parsed, loads }: ResolvedPipeline,
  databaseUrls: string[],
): StartOptions {
  const { digest, taskQueue } = identify(loads, databaseUrls, { ...parsed, loads: undefined });
  return { workflowId: pipelineIdOf(parsed.name, digest), taskQueue };
}

function identify(
  specs: ResolvedSpec[],
  databaseUrls: string[],
  ...settings: object[]
): { digest: string; taskQueue: string } {
  const user = process.getuid?.() ?? process.env.USERNAME;
  const databases = [
    databaseUrls.map(withoutPassword),
    databaseVariables.map((v) => process.env[v]),
  ];
  const piped = specs.some(({ parsed }) => readsStandardInput(parsed));
  const digest = digestOf([
    hostname(),
    user,
    databases,
    specs.map(({ cwd, parsed }) => [cwd, parsed]),
    ...settings,
    ...(piped ? [randomUUID()] : []),
  ]);
  return { digest, taskQueue: (piped ? pipedQueuePrefix : queuePrefix) + digest };
}

export function isPrivateQueue(taskQueue: string): boolean {
  return taskQueue.startsWith(queuePrefix);
}

/** Whether its command read standard input, so that no other will ever poll it. */
export function isPipedQueue(taskQueue: string): boolean {
  return taskQueue.startsWith(pipedQueuePrefix);
}
