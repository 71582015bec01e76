import { layOutKeys, sum } from '../../core/keys.js';
import type { LookupCounts, TablePartition } from '../../core/result.js';
import type { Warning } from '../../core/warnings.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import { qualified } from '../../warehouse/sql.js';
import type { PendingRejects } from '../../warehouse/staging/pending-rejects.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';
import { stagedRows } from '../../warehouse/staging/staged-rows.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import type { PublishJob } from '../load/current-load.js';
import { visibleColumns } from '../load/current-load.js';
import type { RejectBudget } from '../load/reject-budget.js';
import type { Target } from '../target/target.js';

/** What the parts of one publish work with, once the table is ready for its rows. */
export interface Publication extends PublishJob {
  target: Target;
  receipts: readonly Receipt[];
  budget: RejectBudget;
  pendingRejects: PendingRejects;
  /** What `partitionBy` has added to the table so far, by `from`. */
  newPartitions: Map<string, TablePartition>;
}

/** A load's rows as the table is to get them, before their keys are final. */
export interface LoadRows {
  /** Its column `k` rises in source order, from `firstKey`. */
  query: string;
  firstKey: bigint;
  /** The `k` of each partition's first row. */
  starts: bigint[];
  /** Its other columns. */
  carried: string[];
  /** Those that the table gets. */
  columns: FilledColumn[];
  rows: number;
  /** Staged rows that have been set aside since. They leave gaps in `k`. */
  rejected: number;
  /** The carried column with each row's ordinal, where publish has had to work them out. */
  ordinal?: string;
  lookups?: LookupCounts[];
  warnings: Warning[];
}

/** The names of the columns that a new row cannot do without, and that the load does not fill. */
export function unfilledColumns({ plan, columns }: Publication): string[] {
  const filled = [plan.key, ...columns].map(({ name }) => name);
  return (plan.shape?.columns ?? [])
    .filter(({ notNull, hasDefault, generated }) => notNull && !hasDefault && !generated)
    .map(({ name }) => name)
    .filter((name) => !filled.includes(name));
}

/** The staged rows, with each partition shifted to where it begins if all of them are inserted. */
export function stagedLoadRows(
  { plan, allocation, receipts }: Publication,
  firstKey: bigint,
): LoadRows {
  const { mapping, adoptable } = allocation;
  const counts = receipts.map(({ rows }) => rows);
  const { starts } = layOutKeys(counts, firstKey, plan.spec.key.strategy === 'sparse');
  return {
    query: adoptable
      ? `select * from ${qualified(adoptable)}`
      : stagedRows(mapping.columns.length, receipts, starts),
    firstKey,
    starts,
    carried: mapping.columns.map((_, at) => stagingColumn(at)),
    columns: visibleColumns(mapping),
    rows: sum(counts),
    rejected: 0,
    warnings: [],
  };
}
