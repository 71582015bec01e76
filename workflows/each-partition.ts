import { CancellationScope } from '@temporalio/workflow';

/** Runs `work` on the partitions in order, a few at a time. The first failure cancels the rest. */
export async function eachPartition(
  partitions: readonly number[],
  parallelism: number,
  work: (partition: number) => Promise<void>,
): Promise<void> {
  const waiting = [...partitions];
  async function lane(): Promise<void> {
    for (let next = waiting.shift(); next !== undefined; next = waiting.shift()) await work(next);
  }
  const scope = new CancellationScope();
  try {
    await scope.run(() => Promise.all(Array.from({ length: parallelism }, lane)));
  } catch (error) {
    waiting.length = 0;
    scope.cancel();
    throw error;
  }
}
