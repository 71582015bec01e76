import {
  ApplicationFailure,
  condition,
  getExternalWorkflowHandle,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { type Finished, type Lost, type PlanRef, stalePlanType } from '../core/steps.js';
import { dismissalSignal, type Order, orderSignal, type Seat, stagedSignal } from './messages.js';
import type { ProgressTracker } from './progress.js';
import { decisiveStep } from './steps.js';

/** Who publishes a staged load, and when. */
export interface Publisher {
  /** Whether the load may publish now, and so while it stages. */
  hasTurn(): boolean;
  /** The unpublished loads to plan against, if it is published together with them. */
  earlier?: PlanRef[];
  publish(ref: PlanRef, label: string): Promise<Finished | Lost>;
}

export function publisherOf(seat: Seat | undefined, progress: ProgressTracker): Publisher {
  if (!seat) return alone(progress);
  setHandler(dismissalSignal, (why) => {
    progress.dismissal = why;
  });
  if (seat.earlier) return together(seat.earlier, progress);
  return seat.hasTurn ? alone(progress) : inTurn(progress);
}

function alone(progress: ProgressTracker): Publisher {
  return {
    hasTurn: () => true,
    publish(ref, label) {
      progress.enter('publish');
      return decisiveStep(label).publish(ref);
    },
  };
}

/** The load publishes itself, once those listed before it have. */
function inTurn(progress: ProgressTracker): Publisher {
  let hasTurn = false;
  setHandler(orderSignal, ({ kind }) => {
    hasTurn ||= kind === 'turn';
  });
  return {
    hasTurn: () => hasTurn,
    async publish(ref, label) {
      if (!hasTurn) await waitStaged(ref, progress, () => hasTurn);
      return alone(progress).publish(ref, label);
    },
  };
}

/** The pipeline publishes. The load stays open meanwhile, so that the sweeper leaves its rows. */
function together(earlier: PlanRef[], progress: ProgressTracker): Publisher {
  const orders: Order[] = [];
  setHandler(orderSignal, (order) => void orders.push(order));
  const publisher: Publisher = {
    hasTurn: () => false,
    earlier,
    async publish(ref) {
      progress.mayHavePublished = true;
      await waitStaged(ref, progress, () => orders.length > 0);
      const order = orders.shift() as Exclude<Order, { kind: 'turn' }>;
      switch (order.kind) {
        case 'finish':
          return { kind: 'finished', result: order.result };
        case 'restage':
          return { kind: 'lost', partitions: order.partitions };
        case 'replan':
          publisher.earlier = order.earlier;
          throw ApplicationFailure.nonRetryable(order.reason, stalePlanType);
        case 'fail':
          throw GapfreeError.fromReport(order.error);
      }
    },
  };
  return publisher;
}

async function waitStaged(
  ref: PlanRef,
  progress: ProgressTracker,
  told: () => boolean,
): Promise<void> {
  progress.waitForPipeline();
  // Without a run id, the signal also reaches a pipeline that has been reset.
  const pipeline = getExternalWorkflowHandle(workflowInfo().parent?.workflowId as string);
  await pipeline.signal(stagedSignal, ref, workflowInfo().workflowId);
  if (await condition(told, `${limits.stalledDays} days`)) return;
  throw new GapfreeError('ABANDONED', `It waited ${limits.stalledDays} days for its pipeline.`);
}
