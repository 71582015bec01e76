import { ApplicationFailure, type Context } from '@temporalio/activity';
import type { ActivityInterceptors } from '@temporalio/worker';
import type { PlanRef } from '../core/steps.js';
import { record } from './metrics.js';

/** Times every attempt of a step, logs its end, and puts the load's id on all that it logs. */
export function observeStep(activity: Context): ActivityInterceptors {
  const { activityType: step, attempt } = activity.info;
  let place: { loadId?: string; partition?: number } = {};

  function finish(began: number, outcome: string, rows?: number): void {
    const elapsedMs = performance.now() - began;
    record(activity.metricMeter, 'stepSeconds', elapsedMs / 1000);
    if (outcome !== 'done') record(activity.metricMeter, 'failures', 1, { code: outcome });
    activity.log.info('Step finished', { step, outcome, rows, durationMs: Math.round(elapsedMs) });
  }

  return {
    outbound: { getLogAttributes: (input, next) => next({ ...place, ...input }) },
    inbound: {
      async execute(input, next) {
        const [load, second] = input.args as [Partial<PlanRef> | undefined, unknown];
        place = {
          loadId: load?.loadId,
          partition: typeof second === 'number' ? second : undefined,
        };
        record(activity.metricMeter, 'retries', attempt > 1 ? 1 : 0);
        const began = performance.now();
        try {
          const result = await next(input);
          finish(began, 'done', rowsOf(result));
          return result;
        } catch (error) {
          finish(began, (error instanceof ApplicationFailure && error.type) || 'CANCELLED');
          throw error;
        }
      },
    },
  };
}

function rowsOf(outcome: unknown): number | undefined {
  const { rows, result } = (outcome ?? {}) as {
    rows?: number;
    result?: { rows: { inserted: number } };
  };
  return rows ?? result?.rows.inserted;
}
