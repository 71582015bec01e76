import { setTimeout as sleep } from 'node:timers/promises';
import { persist, type Rig } from './rig.js';
import { hungAfterMs } from './run-load.js';

/** Temporal's PENDING_ACTIVITY_STATE_STARTED. */
const started = 2;

export interface RunningStep {
  activityId?: string;
  attempt?: number;
}

/** The attempts of a load's steps that a worker is running. */
export async function stepsOn({ client }: Rig, workflowId: string, identity: string) {
  const { raw } = await client.workflow.getHandle(workflowId).describe();
  const steps: RunningStep[] = raw.pendingActivities.filter(
    (step) => step.state === started && step.lastWorkerIdentity.startsWith(identity),
  );
  return { runId: raw.workflowExecutionInfo.execution.runId, steps };
}

/** Waits until no lost attempt awaits its retry, and the load is at work again or has ended. */
export async function untilResumed(rig: Rig, workflowId: string, lost: RunningStep[]) {
  const handle = rig.client.workflow.getHandle(workflowId);
  for (const deadline = Date.now() + hungAfterMs; Date.now() < deadline; await sleep(200)) {
    const { status, raw } = await persist(() => handle.describe());
    const steps = raw.pendingActivities;
    const awaitsRetry = ({ activityId, attempt }: RunningStep): boolean =>
      steps.some(
        (now) =>
          now.activityId === activityId && (now.attempt === attempt || now.state !== started),
      );
    const atWork = steps.some(({ state }) => state === started) && !lost.some(awaitsRetry);
    if (atWork || status.name !== 'RUNNING') return;
  }
}
