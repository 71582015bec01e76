import { connectTemporal } from '../../client/connect.js';
import type { Transforms } from '../../core/transform.js';
import { launchWorker } from '../launch-worker.js';
import { withLedger } from '../ledger.js';
import type { LogLevel } from '../options.js';
import type { Output } from '../output/output.js';
import { Servers } from '../servers.js';
import { driveLoad } from './drive-load.js';
import type { Interruption } from './interruption.js';
import { printResult } from './print-result.js';
import { privateQueue } from './private-queue.js';
import type { ResolvedSpec } from './resolve-spec.js';

export interface LoadContext {
  output: Output;
  interruption: Interruption;
  logLevel: LogLevel;
  transforms?: Transforms;
}

/** Runs one load on a worker of its own, in this process, and prints its result. */
export async function runLoad(resolved: ResolvedSpec, context: LoadContext): Promise<void> {
  const { output, interruption, logLevel } = context;
  const connection = resolved.parsed.connection.toLowerCase();
  const servers = new Servers(output);
  const url = await servers.databaseUrl(connection, { andTemporal: true });
  const place = privateQueue(resolved, url);

  await withLedger(url, async (db) => {
    const temporal = await servers.temporal();
    const [client, worker] = await Promise.all([
      connectTemporal(temporal),
      launchWorker(logLevel, {
        temporal,
        taskQueue: place.taskQueue,
        connections: new Map([[connection, url]]),
        sourceConnections: servers.settings.sourceConnections,
        transforms: context.transforms,
        retryDeadlineMs: servers.settings.retryDeadlineMs,
        access: { kind: 'user', cwd: resolved.cwd },
      }),
    ]);
    try {
      const load = driveLoad(resolved.spec, place, { client, db, output, interruption });
      const { result, runId } = await Promise.race([load, worker.done.then(() => load)]);
      printResult(result, { temporal, workflowId: place.workflowId, runId }, output);
    } finally {
      await worker.stop();
    }
  });
}
