import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import { connectTemporal } from '../../client/connect.js';
import { startOrJoinLoad } from '../../client/start-load.js';
import { sharedQueueWorkflowId } from '../../client/workflow-id.js';
import type { WorkflowPlace } from '../../core/load-record.js';
import type { Output } from '../output/output.js';
import { Servers, type TemporalServer } from '../servers.js';
import { WorkflowFinder } from '../workflow-finder.js';
import type { Interruption } from './interruption.js';
import type { FinishedLoad, LoadReport } from './load-report.js';
import type { ResolvedSpec } from './resolve-spec.js';
import { showProgress } from './show-progress.js';

const workerCheckMs = 5000;

interface RemoteContext {
  report: LoadReport;
  output: Output;
  interruption: Interruption;
}

/** Leaves each load in turn to the workers. It opens no file and no database. */
export async function runRemoteLoads(specs: ResolvedSpec[], context: RemoteContext): Promise<void> {
  const servers = new Servers(context.output);
  const temporal = await servers.temporal();
  const client = await connectTemporal(temporal);
  await context.report.runInOrder(temporal, (at) =>
    runRemoteLoad(specs[at], { servers, temporal, client }, context),
  );
}

async function runRemoteLoad(
  { spec, parsed }: ResolvedSpec,
  { servers, temporal, client }: { servers: Servers; temporal: TemporalServer; client: Client },
  { output, interruption }: RemoteContext,
): Promise<FinishedLoad> {
  const { taskQueue } = servers.settings;
  const workflowId = sharedQueueWorkflowId(parsed, taskQueue);

  const starting = startOrJoinLoad(client, spec, { workflowId, taskQueue });
  interruption.cancelWith(async () => (await starting).handle.cancel());
  const { handle, joined } = await starting;
  output.note(`${joined ? 'Joining the open' : 'Started the'} workflow ${workflowId}`);

  const watching = new AbortController();
  const place = { namespace: temporal.namespace, taskQueue, workflowId, runId: handle.runId };
  void showProgress(handle, output, watching.signal);
  void warnWithoutWorker(new WorkflowFinder(servers), place, output, watching.signal);
  const result = await handle.result().finally(() => {
    watching.abort();
    output.live('');
  });
  return { result, workflowId, runId: handle.runId };
}

/** Warns each time that the queue is left without a worker, until `signal` aborts. */
export async function warnWithoutWorker(
  finder: WorkflowFinder,
  place: WorkflowPlace,
  output: Output,
  signal: AbortSignal,
): Promise<void> {
  let hadWorker = true;
  while (!signal.aborted) {
    const hasWorker: boolean = await finder.hasWorker(place).catch(() => hadWorker);
    if (hadWorker && !hasWorker && !signal.aborted) {
      output.warn(
        `No worker polls the task queue "${place.taskQueue}". The load waits for one, even to be ` +
          'cancelled. Start `gapfree worker`, or check GAPFREE_TASK_QUEUE.',
      );
    }
    hadWorker = hasWorker;
    await sleep(workerCheckMs, undefined, { signal }).catch(() => undefined);
  }
}
