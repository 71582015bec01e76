import type { Client } from '@temporalio/client';
import { nothingPublished } from '../../client/failures.js';
import { findLatestRun } from '../../client/find-workflow.js';
import type { PipelineHandle } from '../../client/pipeline-handle.js';
import { type Started, type StartOptions, startOrJoinPipeline } from '../../client/start-load.js';
import { GapfreeError } from '../../core/errors.js';
import type { PipelineSpec } from '../../core/pipeline-spec.js';
import type { Database } from '../../warehouse/database.js';
import { type LoadContext, withOwnServers } from '../load/own-worker.js';
import { privatePipelinePlace } from '../load/private-queue.js';
import type { ResolvedPipeline } from '../load/resolve-pipeline.js';
import {
  followPipeline,
  reportEndedLoads,
  reportLoadsBeforeFailure,
  reportResult,
} from './follow-pipeline.js';
import { endOpenLoads, recordsOf } from './pipeline-loads.js';

interface Parts extends LoadContext {
  client: Client;
  ledgers: Database[];
}

/** Runs a pipeline on a worker of its own, in this process. */
export function runPipeline(pipeline: ResolvedPipeline, context: LoadContext): Promise<void> {
  const { output } = context;
  return withOwnServers(pipeline.loads, context, async (own) => {
    const place = privatePipelinePlace(pipeline, own.databaseUrls);
    // Before the worker starts, which could finish an open one unseen. It would then run twice.
    const open = await joinIfOpen(await own.connecting, pipeline.spec, place);
    return own.withWorker(place.taskQueue, async (client) => {
      const parts = { ...context, client, ledgers: [...new Set(own.ledgers)] };
      const handle = await startOrResume(pipeline.spec, place, parts, open);
      try {
        reportResult(handle, await followPipeline(handle, output), own.temporal, output);
      } catch (error) {
        const closedWithoutVerdict =
          error instanceof GapfreeError && error.code === 'OUTCOME_UNKNOWN';
        if (closedWithoutVerdict) throw await settleInLedgers(handle, error, parts);
        await reportLoadsBeforeFailure(handle, output);
        throw error;
      }
    });
  });
}

async function joinIfOpen(
  client: Client,
  spec: PipelineSpec,
  place: StartOptions,
): Promise<Started<PipelineHandle> | undefined> {
  const latest = await findLatestRun(client, place.workflowId);
  return (await latest?.isOpen()) ? startOrJoinPipeline(client, spec, place) : undefined;
}

/** Starts the pipeline, or joins the open one of the same command. */
async function startOrResume(
  spec: PipelineSpec,
  place: StartOptions,
  parts: Parts,
  open?: Started<PipelineHandle>,
): Promise<PipelineHandle> {
  const { client, output, interruption } = parts;
  const starting = open ?? startOrJoinPipeline(client, spec, place);
  interruption.cancelWith(async () => (await starting).handle.cancel());
  const { handle, joined, cancelRequested } = await starting;
  if (!joined) {
    output.note(`Started the workflow ${handle.workflowId}`);
    return handle;
  }
  if (await handle.isPaused()) {
    output.warn(`The workflow ${handle.workflowId} is paused. Waiting until it is unpaused.`);
  }
  if (!cancelRequested && !(await hasLostALoad(handle, parts))) {
    output.note('Joining the pipeline that this same command began earlier, which is still open.');
    return handle;
  }
  // One that was given up while it had no worker still holds the workflow id.
  output.note('An earlier pipeline of this command was given up. Closing it, to load afresh.');
  await handle.cancel();
  const completed = await handle.result().then(Boolean, () => false);
  return completed || interruption.requested ? handle : startOrResume(spec, place, parts);
}

async function hasLostALoad(handle: PipelineHandle, { ledgers }: Parts): Promise<boolean> {
  const records = await Promise.all(ledgers.map((db) => recordsOf(handle, db)));
  return records.flat().some(({ state }) => state === 'abandoned');
}

/** The workflow was terminated, say. The ledgers have the last word on each load. */
async function settleInLedgers(
  handle: PipelineHandle,
  unknown: GapfreeError,
  { ledgers, output }: Parts,
): Promise<GapfreeError> {
  const reason = new GapfreeError('ABANDONED', unknown.problem, { outcome: nothingPublished });
  for (const db of ledgers) await endOpenLoads(handle, db, reason, output);
  // Temporal cancels the children. Only this worker can close them.
  await Promise.allSettled((await handle.startedLoads()).map((load) => load.result()));
  const records = await Promise.all(ledgers.map((db) => recordsOf(handle, db)));
  const loads = records.flat().flatMap(({ result }) => result ?? []);
  reportEndedLoads(loads, output);
  return reason.with({ outcome: 'Any load that it had published stays. The others used no key.' });
}
