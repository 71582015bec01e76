import { CancellationScope, uuid4 } from '@temporalio/workflow';
import { type HookPlan, hooksOfPipeline, hooksOfUnstartedPipeline } from '../core/hook-plan.js';
import type { PipelineResult } from '../core/pipeline.js';
import { withHooks } from './hooks.js';
import { PipelineTracker } from './pipeline/progress.js';
import { publishInTurn } from './pipeline/publish-in-turn.js';
import { publishTogether } from './pipeline/publish-together.js';
import { recordRefusedPipeline } from './pipeline/record-refusal.js';
import { Team } from './pipeline/team.js';
import { failureOf, failureOfCheck, resultOf, whyDismissed } from './pipeline/verdict.js';
import { step } from './steps.js';

/** Several loads, each a child workflow. The pipeline arrives as anyone may have typed it. */
export async function gapfreePipeline(input: unknown): Promise<PipelineResult> {
  const progress = new PipelineTracker(input);
  const hooks = (): HookPlan =>
    progress.pipeline
      ? hooksOfPipeline(progress.pipeline, uuid4())
      : hooksOfUnstartedPipeline(input, uuid4());
  const run = (): Promise<PipelineResult> => checkAndLoad(input, progress);
  return progress.follow(withHooks(run, hooks, () => progress.enterHooks()));
}

/** When this settles, every load has ended, and what it published is committed. */
async function checkAndLoad(input: unknown, progress: PipelineTracker): Promise<PipelineResult> {
  const pipeline = await step('Check the pipeline')
    .planPipeline(input)
    .catch(async (error) => {
      await recordRefusedPipeline(input, error);
      throw failureOfCheck(error);
    });
  const team = new Team(pipeline, () => progress.show());
  progress.checked(team);

  const publish = pipeline.atomic || pipeline.dryRun ? publishTogether : publishInTurn;
  const interruption = await publish(team).catch((error: unknown) => error);
  const why = whyDismissed(team, interruption);
  await CancellationScope.nonCancellable(() => team.disband(why));

  if (team.loads.some(({ result }) => !result)) throw failureOf(team, interruption);
  for (const load of team.loads) await load.archive();
  return resultOf(team);
}
