import { type Client, type ScheduleDescription, WorkflowNotFoundError } from '@temporalio/client';
import { type ErrorReport, GapfreeError } from '../core/errors.js';
import type { Spec } from '../core/spec.js';
import { hasClosed } from '../core/workflow-status.js';
import { handleOf } from './find-workflow.js';
import type { Job, ResultOf } from './job.js';
import { lenient } from './lenient.js';
import { type ScheduleTiming, timingOf } from './schedule-timing.js';

/** A run that has ended. It has neither `result` nor `error` once Temporal has forgotten it. */
export interface ScheduledRun<J extends Job = Spec> {
  workflowId: string;
  startedAt: string;
  result?: ResultOf<J>;
  error?: ErrorReport;
}

export interface ScheduleInfo<J extends Job = Spec> extends ScheduleTiming {
  name: string;
  spec: J;
  taskQueue: string;
  timeZone: string;
  paused: boolean;
  /** How many runs it has started. */
  runs: number;
  /** The workflow id of the run that is open now. */
  running: string | null;
  lastRun: ScheduledRun<J> | null;
  /** Null while it is paused. */
  nextRunAt: string | null;
}

export async function scheduleInfo<J extends Job>(
  client: Client,
  description: ScheduleDescription,
): Promise<ScheduleInfo<J>> {
  const { scheduleId, action, state, info } = description;
  return {
    name: scheduleId,
    spec: action.args?.[0] as J,
    taskQueue: action.taskQueue,
    ...timingOf(description),
    paused: state.paused,
    runs: info.numActionsTaken,
    ...(await latestRuns<J>(client, description)),
    nextRunAt: state.paused ? null : (info.nextActionTimes[0]?.toISOString() ?? null),
  };
}

/** Asks the workflows, because a schedule is slow to notice that its run has ended. */
async function latestRuns<J extends Job>(
  client: Client,
  { info }: ScheduleDescription,
): Promise<Pick<ScheduleInfo<J>, 'running' | 'lastRun'>> {
  let running: string | null = null;
  for (const { action, takenAt } of [...info.recentActions].reverse()) {
    const { workflowId, firstExecutionRunId } = action.workflow;
    // Runs triggered in one second share an id. Otherwise the latest run is wanted, after a reset.
    const runId: string | undefined = workflowId === running ? firstExecutionRunId : undefined;
    const outcome = await outcomeOf<J>(client, workflowId, runId);
    if (outcome !== 'running') {
      return { running, lastRun: { workflowId, startedAt: takenAt.toISOString(), ...outcome } };
    }
    running ??= workflowId;
  }
  return { running, lastRun: null };
}

async function outcomeOf<J extends Job>(
  client: Client,
  workflowId: string,
  runId: string | undefined,
): Promise<Pick<ScheduledRun<J>, 'result' | 'error'> | 'running'> {
  try {
    const run = await lenient(client).workflow.getHandle(workflowId, runId).describe();
    if (!hasClosed(run)) return 'running';
    return { result: (await handleOf(client, run)?.result()) as ResultOf<J> };
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return {};
    if (error instanceof GapfreeError && error.code !== 'TEMPORAL_UNAVAILABLE') {
      return { error: error.toJSON() };
    }
    throw error;
  }
}
