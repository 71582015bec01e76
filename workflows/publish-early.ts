import { CancellationScope } from '@temporalio/workflow';
import type { LoadResult } from '../core/result.js';
import type { PlanRef } from '../core/steps.js';
import { singleAttempt } from './steps.js';

export interface EarlyPublish {
  /** False once it has published, given way or failed. */
  running: boolean;
  /** Waits for the staging and the publish. Undefined means that an ordinary publish must follow. */
  finish(staging: Promise<void>): Promise<LoadResult | undefined>;
}

export function publishEarly(ref: PlanRef, summary: string): EarlyPublish {
  const scope = new CancellationScope();
  const ended = scope
    .run(() => singleAttempt(summary).publishEarly(ref))
    .then(
      (outcome) => (outcome.kind === 'finished' ? outcome.result : undefined),
      () => undefined,
    )
    .finally(() => {
      early.running = false;
    });
  const early: EarlyPublish = {
    running: true,
    async finish(staging) {
      try {
        await staging;
      } catch (error) {
        scope.cancel();
        await ended;
        throw error;
      }
      return ended;
    },
  };
  return early;
}
