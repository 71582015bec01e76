import type { KeySpan } from '../../core/keys.js';
import { sum } from '../../core/keys.js';
import { archivesFiles } from '../../core/parse-spec.js';
import type { Plan } from '../../core/plan.js';
import type { LoadResult, RowCounts } from '../../core/result.js';
import { formatTableName } from '../../core/table-name.js';
import { grouped } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { refusalOfWarnings, reportWarnings, warning } from '../../core/warnings.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import type { AllocatedLoad } from './current-load.js';
import type { RejectBudget } from './reject-budget.js';

/** What a publish has done to its table. */
export interface Written
  extends Pick<LoadResult, 'dimension' | 'lookups' | 'partitionsCreated' | 'rowsRemoved'> {
  /** Null if no row was added. */
  keys: KeySpan | null;
  /** What became of the staged rows that were not rejected. */
  rows: Pick<RowCounts, 'inserted' | 'updated' | 'unchanged' | 'deleted' | 'added'>;
  warnings: Warning[];
}

/** The result of a load that leaves its table alone. */
export function noOpResult(loadId: string, plan: Plan, warnings: Warning[] = []): LoadResult {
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
      ...addedAndDropped(plan, []),
    },
    files: fileCounts(plan, 0),
    partitions: plan.partitions.length,
    ...(plan.cursor && { cursor: plan.cursor.move }),
    ...reportWarnings([...plan.warnings, ...warnings]),
  };
}

export function writtenResult(
  loadId: string,
  {
    plan,
    allocation,
    receipts,
    budget,
  }: AllocatedLoad & { receipts: readonly Receipt[]; budget: RejectBudget },
  { keys, rows, rowsRemoved, dimension, lookups, partitionsCreated, warnings }: Written,
): LoadResult {
  return {
    ...noOpResult(loadId, plan),
    status: plan.spec.dryRun ? 'dry-run' : 'published',
    firstKey: keys && String(keys.first),
    lastKey: keys && String(keys.last),
    rows: {
      read: sum(allocation.counts),
      ...rows,
      rejected: budget.spent,
      ...addedAndDropped(plan, receipts, rows.added),
    },
    files: fileCounts(plan, plan.files.toLoad),
    ...reportWarnings([
      ...warnings,
      ...plan.warnings,
      ...allocation.warnings,
      ...ifAllDropped({ plan, allocation }, receipts),
    ]),
    ...(allocation.linesPassedOver && { linesPassedOver: allocation.linesPassedOver }),
    ...(rowsRemoved !== undefined && { rowsRemoved }),
    ...(dimension && { dimension }),
    ...(lookups && { lookups }),
    ...(plan.spec.partitionBy && { partitionsCreated }),
  };
}

function fileCounts({ spec, files }: Plan, loaded: number): LoadResult['files'] {
  return { loaded, skipped: files.skipped, ...(archivesFiles(spec) && { archived: 0 }) };
}

function addedAndDropped(
  { spec }: Plan,
  receipts: readonly Receipt[],
  addedByMode = 0,
): Pick<RowCounts, 'added' | 'dropped'> {
  const dropped = sum(receipts.map((receipt) => receipt.dropped));
  if (!spec.transform) return spec.where ? { dropped } : {};
  return { added: addedByMode + sum(receipts.map(({ added }) => added)), dropped };
}

/** A mistyped `where` would otherwise lose a file in silence, since the table remembers it as loaded. */
function ifAllDropped(
  { plan, allocation }: AllocatedLoad,
  receipts: readonly Receipt[],
): Warning[] {
  const read = sum(allocation.counts);
  const { dropped } = addedAndDropped(plan, receipts);
  if (!plan.spec.where || plan.cursor || read === 0 || dropped !== read) return [];
  return [
    warning(
      'ALL_ROWS_DROPPED',
      `No row was kept, of ${grouped(read)} read. If where is wrong, correct it, and set reload (--reload) to read the same files again.`,
    ),
  ];
}

/** Throws what `failOnWarning` asks for. A dry run goes on, and tells of it in its preview. */
export function assertNoRefusedWarning({ spec }: Plan, warnings: readonly Warning[]): void {
  const refusal = !spec.dryRun && refusalOfWarnings(spec.failOnWarning, warnings);
  if (refusal) throw refusal;
}
