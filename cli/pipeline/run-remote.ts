import { connectTemporal } from '../../client/connect.js';
import { startOrJoinPipeline } from '../../client/start-load.js';
import { sharedQueuePipelineId } from '../../client/workflow-id.js';
import type { LoadContext } from '../load/own-worker.js';
import type { ResolvedPipeline } from '../load/resolve-pipeline.js';
import { warnWithoutWorker } from '../load/run-remote-load.js';
import { Servers } from '../servers.js';
import { WorkflowFinder } from '../workflow-finder.js';
import { followPipeline, reportLoadsBeforeFailure, reportResult } from './follow-pipeline.js';

/** Leaves a pipeline to the workers. It opens no file and no database. */
export async function runRemotePipeline(
  { spec, parsed }: ResolvedPipeline,
  { output, interruption }: LoadContext,
): Promise<void> {
  const servers = new Servers(output);
  const temporal = await servers.temporal();
  const client = await connectTemporal(temporal);
  const { taskQueue } = servers.settings;
  const workflowId = sharedQueuePipelineId(parsed, taskQueue);

  const starting = startOrJoinPipeline(client, spec, { workflowId, taskQueue });
  interruption.cancelWith(async () => (await starting).handle.cancel());
  const { handle, joined } = await starting;
  output.note(`${joined ? 'Joining the open' : 'Started the'} workflow ${workflowId}`);

  const watching = new AbortController();
  const place = { namespace: temporal.namespace, taskQueue, workflowId, runId: handle.runId };
  void warnWithoutWorker(new WorkflowFinder(servers), place, output, watching.signal);
  try {
    const result = await followPipeline(handle, output).finally(() => watching.abort());
    reportResult(handle, result, temporal, output);
  } catch (error) {
    await reportLoadsBeforeFailure(handle, output);
    throw error;
  }
}
