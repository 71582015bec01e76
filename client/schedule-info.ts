import { type Client, type ScheduleDescription, WorkflowNotFoundError } from '@temporalio/client';
import { type ErrorReport, GapfreeError } from '../core/errors.js';
import type { LoadResult } from '../core/result.js';
import type { Spec } from '../core/spec.js';
import { hasClosed } from '../core/workflow-status.js';
import { lenient } from './lenient.js';
import { LoadHandle } from './load-handle.js';
import { type ScheduleTiming, timingOf } from './schedule-timing.js';

/** A run that has ended. It has neither `result` nor `error` once Temporal has forgotten it. */
export interface ScheduledRun {
  workflowId: string;
  startedAt: string;
  result?: LoadResult;
  error?: ErrorReport;
}

export interface ScheduleInfo extends ScheduleTiming {
  name: string;
  spec: Spec;
  taskQueue: string;
  timeZone: string;
  paused: boolean;
  /** How many runs it has started. */
  runs: number;
  /** The workflow id of the run that is open now. */
  running: string | null;
  lastRun: ScheduledRun | null;
  /** Null while it is paused. */
  nextRunAt: string | null;
}

export async function scheduleInfo(
  client: Client,
  description: ScheduleDescription,
): Promise<ScheduleInfo> {
  const { scheduleId, action, state, info } = description;
  return {
    name: scheduleId,
    spec: action.args?.[0] as Spec,
    taskQueue: action.taskQueue,
    ...timingOf(description),
    paused: state.paused,
    runs: info.numActionsTaken,
    ...(await latestRuns(client, description)),
    nextRunAt: state.paused ? null : (info.nextActionTimes[0]?.toISOString() ?? null),
  };
}

/** Asks the workflows, because a schedule is slow to notice that its run has ended. */
async function latestRuns(
  client: Client,
  { info }: ScheduleDescription,
): Promise<Pick<ScheduleInfo, 'running' | 'lastRun'>> {
  let running: string | null = null;
  for (const { action, takenAt } of [...info.recentActions].reverse()) {
    const { workflowId, firstExecutionRunId } = action.workflow;
    // Runs triggered in one second share an id. Otherwise the latest run is wanted, after a reset.
    const runId: string | undefined = workflowId === running ? firstExecutionRunId : undefined;
    const outcome = await outcomeOf(client, workflowId, runId);
    if (outcome !== 'running') {
      return { running, lastRun: { workflowId, startedAt: takenAt.toISOString(), ...outcome } };
    }
    running ??= workflowId;
  }
  return { running, lastRun: null };
}

async function outcomeOf(
  client: Client,
  workflowId: string,
  runId: string | undefined,
): Promise<Pick<ScheduledRun, 'result' | 'error'> | 'running'> {
  try {
    const run = await lenient(client).workflow.getHandle(workflowId, runId).describe();
    if (!hasClosed(run)) return 'running';
    return { result: await new LoadHandle(client, workflowId, run.runId).result() };
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return {};
    if (error instanceof GapfreeError && error.code !== 'TEMPORAL_UNAVAILABLE') {
      return { error: error.toJSON() };
    }
    throw error;
  }
}
