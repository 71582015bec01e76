import type { Mapping } from '../../columns/mapping.js';
import { checksOfRows } from '../../core/expect-spec.js';
import type { Plan, TargetColumn } from '../../core/plan.js';
import { schemeOf } from '../../core/urls.js';
import { RejectBudget } from '../load/reject-budget.js';
import { modeOf } from '../modes/index.js';

/** A large load whose rows go to the table as they are staged, each keyed by the rows before it. */
function isLargePlainAppend(plan: Plan, { columns, where }: Mapping): boolean {
  const { spec, parallelism, partitions } = plan;
  const mode = modeOf(spec);
  // A shortcut puts the rows in place before publish removes any.
  const onlyAdds = mode.keysEveryRow && !mode.emptiesTable && !mode.removal?.(plan);
  const dense = spec.key.strategy === 'dense' && !spec.key.fromDate;
  const onlyCounted = checksOfRows(spec.expect).length === 0;
  const plain = onlyAdds && dense && onlyCounted && !spec.dryRun && !plan.together;
  // The ordinals that `where` and a transform stage serve only `trace`.
  const traced = where || spec.transform;
  const staged = columns.filter(({ origin }) => !(traced && origin === 'ordinal'));
  const asStaged = !plan.lookups && staged.length > 0 && staged.every(({ hidden }) => !hidden);
  return plain && asStaged && partitions.length > parallelism;
}

function altersColumns({ columns, widths }: Mapping): boolean {
  return columns.some(({ added }) => added) || Boolean(widths?.wider.length);
}

/** No row is left out or added, which would shift the keys after it. */
function keepsAll({ spec }: Plan): boolean {
  return !RejectBudget.tolerates(spec) && !spec.where && !spec.transform;
}

/** They are slower to open than to insert, so the table would be locked for nothing. */
function hasSmallRemoteFiles({ spec, files, partitions }: Plan): boolean {
  const isRemote = spec.sources.some((source) => source.files.some(schemeOf));
  return isRemote && files.toLoad > 50 * partitions.length;
}

/** How many partitions to stage at once during an early publish, if there can be one. */
export function earlyPublishLanes(plan: Plan, mapping: Mapping): number | undefined {
  // Added or widened columns would shut readers out for longer.
  if (!plan.shape || altersColumns(mapping) || !isLargePlainAppend(plan, mapping)) return undefined;
  // Only all of the rows show which partitions the table needs.
  if (plan.spec.partitionBy) return undefined;
  if (hasSmallRemoteFiles(plan)) return undefined;
  // One process inserts all the rows, and staging need only keep ahead of it.
  return Math.ceil(plan.parallelism / 4);
}

/** In a new table, and with no row left out to shift them, the planned keys are the true ones. */
export function suitsAdoption(plan: Plan, mapping: Mapping): boolean {
  return (
    !plan.shape && !plan.spec.partitionBy && keepsAll(plan) && isLargePlainAppend(plan, mapping)
  );
}

/** The rows can be copied straight into partitions that are like the table's. */
export function suitsAttaching(plan: Plan, mapping: Mapping): boolean {
  const hasItsType = ({ name, type }: TargetColumn): boolean =>
    plan.shape?.columns.some((own) => own.name === name && own.type === type) ?? true;
  const fits = !altersColumns(mapping) && mapping.columns.every(hasItsType);
  return (
    Boolean(plan.spec.partitionBy) && fits && keepsAll(plan) && isLargePlainAppend(plan, mapping)
  );
}
