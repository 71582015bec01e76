import type { LoadResult } from '../core/result.js';
import type { AllFinished, LostBy, PlanRef, Stale } from '../core/steps.js';
import { StalePlan } from '../core/steps.js';
import type { StepContext } from './load/context.js';
import { publishIn } from './publish.js';

/** One transaction: every load commits, or none does. */
export async function publishTogether(
  context: StepContext,
  refs: PlanRef[],
): Promise<AllFinished | LostBy | Stale> {
  const results: LoadResult[] = [];
  try {
    await context.db.transaction(
      async (tx) => {
        for (const ref of refs) {
          const outcome = await publishIn(tx, context, ref);
          if (outcome.kind === 'lost') throw new StalePlan('Its staging was lost.');
          results.push(outcome.result);
        }
      },
      { signal: context.signal },
    );
    return { kind: 'finished', results };
  } catch (error) {
    if (!(error instanceof StalePlan)) throw error;
    return { kind: 'stale', load: results.length, reason: error.message };
  }
}
