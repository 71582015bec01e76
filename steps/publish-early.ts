import type { Behind, Finished, PlanRef } from '../core/steps.js';
import { lockPublishing } from '../warehouse/target/lock-table.js';
import type { StepContext } from './load/context.js';
import { arrivingReceipts, asStaged, GaveWay } from './move/as-staged.js';
import { publishJob, writeLoad } from './publish.js';

/**
 * A publish that moves each partition as soon as it is staged, still in one transaction. It is tried
 * once. Whatever stops it, an ordinary publish follows, and settles what has become of the load.
 */
export async function publishEarly(context: StepContext, ref: PlanRef): Promise<Finished | Behind> {
  const { db, signal, probe } = context;
  try {
    const result = await db.transaction(
      async (tx) => {
        await lockPublishing(tx, ref.loadId);
        const job = await publishJob(tx, context, ref);
        const result = await writeLoad(job, asStaged(job, arrivingReceipts(job)));
        await probe('publish.beforeCommit', ref);
        return result;
      },
      { signal },
    );
    context.measure('rowsPublished', result.rows.inserted);
    await probe('publish.committed', ref);
    return { kind: 'finished', result };
  } catch (error) {
    if (!(error instanceof GaveWay)) throw error;
    await probe('publish.gaveWay', ref);
    return { kind: 'behind' };
  }
}
