import { ApplicationFailure, Context } from '@temporalio/activity';
import { ApplicationFailureCategory } from '@temporalio/common';
import { GapfreeError, messageOf } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { StalePlan, stalePlanType, Waiting } from '../core/steps.js';
import { excerpt } from '../core/text.js';
import { afterFailure, retryDelayMs, type Setbacks } from './setbacks.js';

const heartbeatMs = 1000;

/** Runs one attempt of a step: heartbeats on a timer, and tells Temporal whether to try again. */
export async function attempt<T>(
  retryDeadlineMs: number,
  work: (activity: Context) => Promise<T>,
): Promise<T> {
  const activity = Context.current();
  const setbacks: Setbacks = activity.info.heartbeatDetails ?? { reported: 0 };
  if (activity.info.attempt - setbacks.reported > limits.lostAttempts) {
    throw failure(keepsLosingWorkers(), false);
  }
  const began = Date.now();
  const timer = setInterval(() => activity.heartbeat(setbacks), heartbeatMs);
  try {
    return await work(activity);
  } catch (error) {
    if (activity.cancellationDetails?.workerShutdown) {
      // A handover is no fault: it neither starts the deadline nor is held to it.
      activity.heartbeat({ ...setbacks, reported: setbacks.reported + 1 });
      throw failure(handedOver(), true);
    }
    if (activity.cancellationSignal.aborted) throw activity.cancellationSignal.reason;
    if (error instanceof StalePlan) throw staleFailure(error);
    if (error instanceof Waiting) {
      activity.heartbeat({ reported: setbacks.reported + 1 });
      throw waitingFailure(error);
    }

    const known = explain(error, activity);
    if (!known.transient) throw failure(known, false);
    const next = afterFailure(setbacks, began, Date.now());
    activity.heartbeat(next);
    const troubleMs = Date.now() - next.since;
    const inTime = troubleMs + (known.parts.retryAfterMs ?? 0) < retryDeadlineMs;
    throw failure(known, inTime, retryDelayMs(known, troubleMs));
  } finally {
    clearInterval(timer);
  }
}

function explain(error: unknown, activity: Context): GapfreeError {
  if (error instanceof GapfreeError) {
    if (error.code === 'INTERNAL')
      activity.log.error('Unexpected error', { error: error.cause ?? error });
    return error;
  }
  activity.log.error('Unexpected error', { error });
  return new GapfreeError('INTERNAL', `Unexpected error: ${excerpt(messageOf(error), 1000)}`, {
    remedy: "This is a fault in gapfree. The worker's log has the stack trace.",
  });
}

function failure(error: GapfreeError, retry: boolean, nextRetryDelay?: number): ApplicationFailure {
  return ApplicationFailure.create({
    type: error.code,
    message: error.message,
    details: [error.toJSON()],
    nonRetryable: !retry,
    nextRetryDelay,
  });
}

function staleFailure({ message }: StalePlan): ApplicationFailure {
  return ApplicationFailure.create({
    type: stalePlanType,
    message,
    nonRetryable: true,
    category: ApplicationFailureCategory.BENIGN,
  });
}

function waitingFailure({ message }: Waiting): ApplicationFailure {
  const category = ApplicationFailureCategory.BENIGN;
  return ApplicationFailure.create({ type: 'WAITING', message, category });
}

function handedOver(): GapfreeError {
  return new GapfreeError('WORKER_LOST', 'The worker stopped, and handed this step over.');
}

function keepsLosingWorkers(): GapfreeError {
  return new GapfreeError(
    'WORKER_LOST',
    `${limits.lostAttempts} workers in turn died or froze during one step.`,
    { remedy: "Look in the workers' logs for the cause, such as too little memory." },
  );
}
