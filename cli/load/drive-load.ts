import type { Client } from '@temporalio/client';
import { nothingPublished } from '../../client/failures.js';
import type { LoadHandle } from '../../client/load-handle.js';
import { type StartOptions, startOrJoinLoad } from '../../client/start-load.js';
import { GapfreeError, messageOf } from '../../core/errors.js';
import type { LoadRecord } from '../../core/load-record.js';
import type { LoadResult } from '../../core/result.js';
import type { Spec } from '../../core/spec.js';
import type { Database } from '../../warehouse/database.js';
import { findLoad, openLoadsOfRuns } from '../../warehouse/ledger/find-loads.js';
import { endLoad } from '../end-load.js';
import type { Output } from '../output/output.js';
import type { Interruption } from './interruption.js';
import { showProgress } from './show-progress.js';

interface Parts {
  client: Client;
  db: Database;
  output: Output;
  interruption: Interruption;
}

/** Starts a load, or joins the open one of the same command, and waits for its verdict. */
export async function driveLoad(
  spec: Spec,
  place: StartOptions,
  parts: Parts,
  mayStartAfresh = true,
): Promise<{ result: LoadResult; runId: string }> {
  const { client, db, output, interruption } = parts;
  const starting = startOrJoinLoad(client, spec, place);
  interruption.cancelWith(async () => (await starting).handle.cancel());
  const { handle, joined, cancelRequested } = await starting;

  // A load that was given up while it had no worker still holds the workflow id.
  const givenUp =
    joined && (cancelRequested || (await recordOf(db, handle))?.state === 'abandoned');
  if (givenUp) {
    output.note('An earlier load of this command was given up. Closing it, to load afresh.');
    await handle.cancel();
  } else if (joined) {
    output.note('Joining the load that this same command began earlier, which is still open.');
  }
  if (joined && (await handle.isPaused())) {
    output.warn(`The workflow ${handle.workflowId} is paused. Waiting until it is unpaused.`);
  }

  try {
    const result = await verdict(handle, parts, { quiet: givenUp });
    await endReplacedLoads(handle, parts);
    return { result, runId: handle.runId };
  } catch (error) {
    if (!givenUp || !mayStartAfresh || interruption.requested) throw error;
    return driveLoad(spec, place, parts, false);
  }
}

async function verdict(
  handle: LoadHandle,
  { db, output }: Parts,
  { quiet }: { quiet: boolean },
): Promise<LoadResult> {
  const watching = new AbortController();
  if (!quiet) void showProgress(handle, output, watching.signal);
  try {
    return await handle.result();
  } catch (error) {
    if (!(error instanceof GapfreeError)) throw error;
    if (error.code === 'CANCELLED') throw await asRecorded(db, handle, error);
    if (error.code !== 'OUTCOME_UNKNOWN') throw error;
    return await settleInLedger(db, handle, error, output);
  } finally {
    watching.abort();
    output.live('');
  }
}

/** A reset to the first task begins a new load. No workflow will end the one that it replaced. */
async function endReplacedLoads(handle: LoadHandle, { db, output }: Parts): Promise<void> {
  if (handle.earlierRunIds.length === 0) return;
  try {
    for (const loadId of await openLoadsOfRuns(db, handle.workflowId, handle.earlierRunIds)) {
      const reason = new GapfreeError('ABANDONED', "The load's workflow was reset.", { loadId });
      await endLoad(db, loadId, reason, output);
    }
  } catch (error) {
    output.warn(`A load that was replaced by a reset is still open: ${messageOf(error)}`);
  }
}

/** Temporal keeps no details of a cancellation. The ledger's report names the table and the load. */
async function asRecorded(
  db: Database,
  handle: LoadHandle,
  cancelled: GapfreeError,
): Promise<GapfreeError> {
  const record = await recordOf(db, handle).catch(() => undefined);
  return record?.error ? GapfreeError.fromReport(record.error) : cancelled;
}

/** The workflow closed without a verdict, as a terminated one does. The ledger has the last word. */
async function settleInLedger(
  db: Database,
  handle: LoadHandle,
  unknown: GapfreeError,
  output: Output,
): Promise<LoadResult> {
  const record = await recordOf(db, handle).catch(() => undefined);
  if (!record) throw unknown;
  const { loadId } = record;
  const error = new GapfreeError('ABANDONED', unknown.problem, {
    outcome: nothingPublished,
    loadId,
  });
  const published = await endLoad(db, loadId, error, output);
  if (!published) throw error;
  return published;
}

function recordOf(db: Database, handle: LoadHandle): Promise<LoadRecord | undefined> {
  return recordOfRuns(db, handle.workflowId, [handle.runId, ...handle.earlierRunIds]);
}

/** The latest load under a workflow id, unless `runIds` are given and it belongs to none of them. */
export async function recordOfRuns(
  db: Database,
  workflowId: string,
  runIds?: string[],
): Promise<LoadRecord | undefined> {
  try {
    const record = await findLoad(db, workflowId);
    return !runIds || runIds.includes(record.workflow.runId) ? record : undefined;
  } catch (error) {
    if (error instanceof GapfreeError && error.code === 'LOAD_NOT_FOUND') return undefined;
    throw error;
  }
}
