import type { Plan } from '../../core/plan.js';
import type { Mapping } from '../../schema/mapping.js';

/** Publish can begin early where a row's key depends only on the partitions before its own. */
export function lanesBesidePublish(plan: Plan, { columns }: Mapping): number | undefined {
  const { spec, shape, parallelism, partitions } = plan;
  const plainAppend = spec.mode === 'append' && spec.key.strategy === 'dense' && !spec.dryRun;
  if (plan.replacedFiles) return undefined;
  // Added columns would shut readers out for longer.
  const asStaged = columns.every(({ hidden, added }) => !hidden && !added);
  if (plan.lookups) return undefined;
  if (!shape || !plainAppend || !asStaged || partitions.length <= parallelism) return undefined;
  // One process inserts all the rows, and staging need only keep ahead of it.
  return Math.ceil(parallelism / 4);
}
