import { sum } from '../../core/keys.js';
import type { LookupCounts } from '../../core/result.js';
import { qualified } from '../../warehouse/sql.js';
import { type FilledColumn, stagedRows } from '../../warehouse/staging/staged-rows.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import { lookUp } from '../lookups/look-up.js';
import { type Publishing, visibleColumns } from './publishing.js';

/** A load's rows as the table is to get them, before their keys are final. */
export interface LoadRows {
  /** Its column `k` rises in source order. */
  query: string;
  /** Its other columns. */
  carried: string[];
  /** Those that the table gets. */
  columns: FilledColumn[];
  rows: number;
  /** Staged rows that have been set aside since. They leave gaps in `k`. */
  rejected: number;
  lookups?: LookupCounts[];
  warnings?: string[];
}

/** `starts` has the `k` of each partition's first row. */
export function loadRows(publishing: Publishing, starts: bigint[]): Promise<LoadRows> {
  const {
    allocation: { mapping, shared },
    receipts,
  } = publishing;
  const staged = {
    query: shared
      ? `select * from ${qualified(shared)}`
      : stagedRows(mapping.columns.length, receipts, starts),
    carried: mapping.columns.map((_, at) => stagingColumn(at)),
    columns: visibleColumns(mapping),
    rows: sum(receipts.map(({ rows }) => rows)),
    rejected: 0,
  };
  return lookUp(publishing, staged, starts);
}
