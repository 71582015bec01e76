import { CancellationScope, condition } from '@temporalio/workflow';

/**
 * Runs `work` on the partitions in order, as many at a time as `lanes` says, which may rise from one
 * moment to the next. The first failure cancels the rest.
 */
export async function eachPartition(
  partitions: readonly number[],
  lanes: { most: number; now(): number },
  work: (partition: number) => Promise<void>,
): Promise<void> {
  const waiting = [...partitions];
  async function lane(_: unknown, index: number): Promise<void> {
    if (index >= lanes.now()) await condition(() => index < lanes.now() || waiting.length === 0);
    for (let next = waiting.shift(); next !== undefined; next = waiting.shift()) await work(next);
  }
  const scope = new CancellationScope();
  try {
    await scope.run(() => Promise.all(Array.from({ length: lanes.most }, lane)));
  } catch (error) {
    waiting.length = 0;
    scope.cancel();
    throw error;
  }
}
