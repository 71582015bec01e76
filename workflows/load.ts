import { CancellationScope, uuid4, workflowInfo } from '@temporalio/workflow';
import { awaitsArchiving } from '../core/archiving.js';
import { fitResult } from '../core/fit-result.js';
import { type HookPlan, hooksOfLoad } from '../core/hook-plan.js';
import { limits } from '../core/limits.js';
import { defaultConnection } from '../core/names.js';
import type { LoadResult } from '../core/result.js';
import type { LoadRef, Planned, PlanRef } from '../core/steps.js';
import { counted } from '../core/text.js';
import { archiveFiles } from './archive.js';
import { eachPartition } from './each-partition.js';
import { isStale, planKeepsChanging, stagingKeepsVanishing } from './failures.js';
import { giveUp } from './give-up.js';
import { requireRoomFor } from './history-room.js';
import { withHooks } from './hooks.js';
import type { Seat } from './messages.js';
import { ProgressTracker } from './progress.js';
import { publishEarly } from './publish-early.js';
import { type Publisher, publisherOf } from './publisher.js';
import { makeSearchable } from './searchable.js';
import { optionalStep, step } from './steps.js';

/**
 * One load. The spec arrives as anyone may have typed it; the plan step validates it. Only a pipeline
 * gives a seat, so the copy of a pipeline's load that the Temporal UI starts runs alone.
 */
export async function gapfreeLoad(spec: unknown, given?: Seat): Promise<LoadResult> {
  const seat = workflowInfo().parent ? given : undefined;
  const load: LoadRef = {
    loadId: seat?.loadId ?? uuid4(),
    connection: connectionOf(spec),
    ...(seat?.crew && { crew: seat.crew }),
    ...(seat?.keyOutOfOrder && { keyOutOfOrder: true }),
  };
  const progress = new ProgressTracker(load.loadId, spec);
  const publisher = publisherOf(seat, progress);
  const hooks = (result?: LoadResult): HookPlan => hooksOfLoad(spec, result ?? load);
  const run = (): Promise<LoadResult> => loadAndCleanUp(load, spec, publisher, progress);
  try {
    const result = await withHooks(run, hooks, () => progress.enter('hooks'));
    return seat ? fitResult(result, seat.resultBytes) : result;
  } finally {
    progress.enter('done');
  }
}

/** When this settles, the load has ended in the ledger, and what it published is committed. */
async function loadAndCleanUp(
  load: LoadRef,
  spec: unknown,
  publisher: Publisher,
  progress: ProgressTracker,
): Promise<LoadResult> {
  try {
    return await progress.follow(
      planAndLoad(load, spec, publisher, progress)
        .catch((error) => giveUp(load, spec, error, progress))
        .then((result) => {
          if (load.crew || !awaitsArchiving(result)) return result;
          progress.enter('archive');
          return archiveFiles(result, load.connection);
        }),
    );
  } finally {
    if (progress.table) await cleanUp(load, progress);
  }
}

async function planAndLoad(
  load: LoadRef,
  spec: unknown,
  publisher: Publisher,
  progress: ProgressTracker,
): Promise<LoadResult> {
  for (let round = 1, generation = 0; ; round++) {
    try {
      progress.enter('plan');
      const plan = await step('Check the table and list the files').plan(
        load,
        spec,
        generation,
        publisher.earlier,
      );
      makeSearchable(plan);
      if (plan.kind === 'finished') return plan.result;
      generation = plan.generation;
      progress.planned(plan);
      return await carryOut({ ...load, generation }, plan, publisher, progress);
    } catch (error) {
      // Stale: another load took one of our files, or the table changed. Plan again.
      if (!isStale(error)) throw error;
      if (round === limits.generations) throw planKeepsChanging(error);
    }
  }
}

async function carryOut(
  ref: PlanRef,
  plan: Planned,
  publisher: Publisher,
  progress: ProgressTracker,
): Promise<LoadResult> {
  const most = plan.parallelism;
  const pass = (
    name: 'count' | 'stage',
    verb: string,
    partitions: number[],
    now = () => most,
  ): Promise<void> => {
    progress.beginPass(name, partitions);
    return eachPartition(partitions, { most, now }, async (partition) => {
      const { rows } = await step(`${verb} ${plan.partitions[partition].label}`)[name](
        ref,
        partition,
      );
      progress.finishPartition(partition, rows);
    });
  };

  let pending = [...plan.partitions.keys()];
  requireRoomFor(2 * pending.length);
  await pass('count', 'Count', pending);

  progress.enter('allocate');
  const { rows, lanesBesidePublish: earlyLanes } = await step(
    "Plan offsets from the table's highest key",
  ).allocate(ref);
  progress.allocated(rows);

  const label = `Publish ${counted(rows, 'row')}`;
  if (earlyLanes && publisher.hasTurn()) {
    progress.mayHavePublished = true;
    const early = publishEarly(ref, `${label} as they are staged`);
    const staging = pass('stage', 'Stage', pending, () => (early.running ? earlyLanes : most));
    const result = await early.finish(staging.then(() => progress.enter('publish')));
    if (result) return result;
    pending = [];
  }

  for (let round = 1; round <= limits.stageRounds; round++) {
    if (round > 1) requireRoomFor(pending.length);
    await pass('stage', 'Stage', pending);
    const outcome = await publisher.publish(ref, label);
    if (outcome.kind === 'finished') return outcome.result;
    pending = outcome.partitions; // a crash of PostgreSQL emptied these
  }
  throw stagingKeepsVanishing();
}

async function cleanUp(load: LoadRef, progress: ProgressTracker): Promise<void> {
  progress.enter('cleanUp');
  const leaveToSweeper = (): void => {};
  await CancellationScope.nonCancellable(() => optionalStep('Drop staging').cleanUp(load)).catch(
    leaveToSweeper,
  );
}

function connectionOf(spec: unknown): string {
  const connection = (spec as { connection?: unknown } | null | undefined)?.connection;
  return typeof connection === 'string' ? connection : defaultConnection;
}
