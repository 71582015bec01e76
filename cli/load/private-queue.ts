import { hostname } from 'node:os';
import type { StartOptions } from '../../client/start-load.js';
import { digestOf, workflowIdOf } from '../../client/workflow-id.js';
import { withoutPassword } from '../output/safe-text.js';
import type { ResolvedSpec } from './resolve-spec.js';

const queuePrefix = 'gapfree-private-';

/** pg takes from these whatever a URL leaves out. */
const databaseVariables = ['PGHOST', 'PGPORT', 'PGDATABASE', 'PGUSER', 'PGOPTIONS'];

/** The same for the same command, so that running it again joins a load that is still open. */
export function privateQueue({ parsed, cwd }: ResolvedSpec, databaseUrl: string): StartOptions {
  const user = process.getuid?.() ?? process.env.USERNAME;
  const database = [withoutPassword(databaseUrl), databaseVariables.map((v) => process.env[v])];
  const digest = digestOf([hostname(), user, database, cwd, parsed]);
  return { workflowId: workflowIdOf(parsed.table, digest), taskQueue: queuePrefix + digest };
}

export function isPrivateQueue(taskQueue: string): boolean {
  return taskQueue.startsWith(queuePrefix);
}
