import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import type { StartOptions } from '../../client/start-load.js';
import { withoutPassword } from '../output/safe-text.js';
import type { ResolvedSpec } from './resolve-spec.js';

const queuePrefix = 'gapfree-private-';

/** pg takes from these whatever a URL leaves out. */
const databaseVariables = ['PGHOST', 'PGPORT', 'PGDATABASE', 'PGUSER', 'PGOPTIONS'];

/** The same for the same command, so that running it again joins a load that is still open. */
export function privateQueue({ parsed, cwd }: ResolvedSpec, databaseUrl: string): StartOptions {
  const user = process.getuid?.() ?? process.env.USERNAME;
  const database = [withoutPassword(databaseUrl), databaseVariables.map((v) => process.env[v])];
  const identity = JSON.stringify([hostname(), user, database, cwd, parsed]);
  const digest = createHash('sha256').update(identity).digest('hex').slice(0, 20);
  const label = parsed.table.replace(/[^\w.]+/g, '').slice(0, 40);
  return { workflowId: `load-${label}-${digest}`, taskQueue: queuePrefix + digest };
}

export function isPrivateQueue(taskQueue: string): boolean {
  return taskQueue.startsWith(queuePrefix);
}
