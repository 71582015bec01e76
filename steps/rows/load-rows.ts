import { layOutKeys, sum } from '../../core/keys.js';
import type { LookupCounts, TablePartition } from '../../core/result.js';
import type { TableName } from '../../core/table-shape.js';
import type { Warning } from '../../core/warnings.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import { qualified } from '../../warehouse/sql.js';
import type { PendingRejects } from '../../warehouse/staging/pending-rejects.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';
import { rowsAsStaged, stagedRows } from '../../warehouse/staging/staged-rows.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import type { PublishJob } from '../load/current-load.js';
import { stagedApart, visibleColumns } from '../load/current-load.js';
import type { RejectBudget } from '../load/reject-budget.js';
import type { Attached } from '../move/move.js';
import type { Target } from '../target/target.js';

/** What the parts of one publish work with, once the table is ready for its rows. */
export interface Publication extends PublishJob {
  target: Target;
  receipts: readonly Receipt[];
  budget: RejectBudget;
  pendingRejects: PendingRejects;
  /** Set if the rows came with their partitions. */
  attached?: Attached;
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
  /** Set if `query` fails at a missing member, for which nobody has looked. Throws if one is missing. */
  assertMatched?(): Promise<void>;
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
export function stagedLoadRows(publication: Publication, firstKey: bigint): LoadRows {
  const { plan, allocation, receipts } = publication;
  const { mapping } = allocation;
  const counts = receipts.map(({ rows }) => rows);
  const { starts } = layOutKeys(counts, firstKey, plan.spec.key.strategy === 'sparse');
  return {
    query: stagedQuery(publication, starts),
    firstKey,
    starts,
    carried: mapping.columns.map((_, at) => stagingColumn(at)),
    columns: visibleColumns(mapping),
    rows: sum(counts),
    rejected: 0,
    warnings: [],
  };
}

function stagedQuery(
  { plan, allocation, receipts, attached }: Publication,
  starts: bigint[],
): string {
  const { mapping, adoptable, attachable } = allocation;
  if (adoptable) return `select * from ${qualified(adoptable)}`;
  if (!attachable) return stagedRows(mapping.columns.length, receipts, starts);

  const shift = starts[0] - BigInt(allocation.firstKey);
  const rowsIn = (table: TableName): string =>
    rowsAsStaged(table, plan.key.name, visibleColumns(mapping), shift);
  if (attached) return `select * from (${rowsIn(plan.table)}) held where k >= (${starts[0]})`;
  const apart = stagedApart(attachable, receipts);
  const theirStarts = apart.map(({ partition }) => starts[partition]);
  const others = apart.length > 0 ? [stagedRows(mapping.columns.length, apart, theirStarts)] : [];
  return [rowsIn(attachable.table), ...others].join(' union all ');
}
