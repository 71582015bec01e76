import {
  ActivityCancellationType,
  type ActivityOptions,
  proxyActivities,
} from '@temporalio/workflow';
import type { HookSteps } from '../core/hooks.js';
import { escapeMarkdown } from '../core/markdown.js';
import type { Steps } from '../core/steps.js';

// Attempts are not counted here. An activity gives up by itself at its worker's retry deadline.
const patient: ActivityOptions = {
  startToCloseTimeout: '12 hours',
  heartbeatTimeout: '10 seconds',
  retry: { initialInterval: '250 ms', backoffCoefficient: 2, maximumInterval: '5 seconds' },
};

/** For work that the sweeper can do later, so a database that is down must not hold up the result. */
const brief: ActivityOptions = { ...patient, retry: { ...patient.retry, maximumAttempts: 4 } };

const decisive: ActivityOptions = {
  ...patient,
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
};

/** The summary is the activity's label in the Temporal UI, which renders it as Markdown. */
function proxy(options: ActivityOptions, summary: string): Steps & HookSteps {
  return proxyActivities<Steps & HookSteps>({ ...options, summary: escapeMarkdown(summary) });
}

export function step(summary: string): Steps {
  return proxy(patient, summary);
}

/** The activity counts a hook's attempts, and sets the pauses between them. */
export function hookStep(summary: string): HookSteps {
  return proxy(patient, summary);
}

/** A cancelled workflow waits for this one, so that it has stopped before abandon asks the ledger. */
export function decisiveStep(summary: string): Steps {
  return proxy(decisive, summary);
}

/** Like a decisive step, for work that another step does over if it fails. */
export function singleAttempt(summary: string): Steps {
  return proxy({ ...decisive, retry: { maximumAttempts: 1 } }, summary);
}

export function optionalStep(summary: string): Steps {
  return proxy(brief, summary);
}
