import type { Plan } from '../core/plan.js';
import type { LoadResult } from '../core/result.js';
import { formatTableName } from '../core/table-name.js';
import { boundWarnings } from '../core/warnings.js';

/** The result of a load that leaves its table alone. Other results build on it. */
export function noOpResult(loadId: string, plan: Plan, warnings: string[] = []): LoadResult {
  return {
    loadId,
    status: 'no-op',
    table: formatTableName(plan.table),
    keyColumn: plan.key.name,
    firstKey: null,
    lastKey: null,
    rows: { read: 0, inserted: 0, updated: 0, unchanged: 0, rejected: 0 },
    files: { loaded: 0, skipped: plan.files.skipped },
    partitions: plan.partitions.length,
    warnings: boundWarnings([...plan.warnings, ...warnings]),
  };
}
