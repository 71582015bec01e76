import { sum } from '../core/keys.js';
import type { Plan } from '../core/plan.js';
import type { LoadResult, RowCounts } from '../core/result.js';
import { formatTableName } from '../core/table-name.js';
import { boundWarnings } from '../core/warnings.js';
import type { Receipt } from '../warehouse/ledger/receipts.js';
import type { AllocatedLoad } from './current-load.js';

/** The result of a load that leaves its table alone. Other results build on it. */
export function noOpResult(loadId: string, plan: Plan, warnings: string[] = []): LoadResult {
  return {
    loadId,
    status: plan.spec.dryRun ? 'dry-run' : 'no-op',
    table: formatTableName(plan.table),
    keyColumn: plan.key.name,
    firstKey: null,
    lastKey: null,
    rows: {
      read: 0,
      inserted: 0,
      updated: 0,
      unchanged: 0,
      rejected: 0,
      ...transformCounts(plan, []),
    },
    files: { loaded: 0, skipped: plan.files.skipped },
    partitions: plan.partitions.length,
    warnings: boundWarnings([...plan.warnings, ...warnings]),
  };
}

/** What a load's receipts say of it, before any key is given. */
export function stagedResult(
  loadId: string,
  { plan, allocation }: AllocatedLoad,
  receipts: readonly Receipt[],
): LoadResult {
  const inserted = sum(receipts.map((receipt) => receipt.rows));
  const rejected = sum(receipts.map((receipt) => receipt.rejected));
  return {
    ...noOpResult(loadId, plan, allocation.warnings),
    status: plan.spec.dryRun ? 'dry-run' : 'published',
    rows: {
      read: sum(allocation.counts),
      inserted,
      updated: 0,
      unchanged: 0,
      rejected,
      ...transformCounts(plan, receipts),
    },
    files: { loaded: plan.files.toLoad, skipped: plan.files.skipped },
  };
}

function transformCounts(
  { spec }: Plan,
  receipts: readonly Receipt[],
): Pick<RowCounts, 'added' | 'dropped'> {
  if (!spec.transform) return {};
  return {
    added: sum(receipts.map(({ added }) => added)),
    dropped: sum(receipts.map(({ dropped }) => dropped)),
  };
}
