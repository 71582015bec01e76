import type { ColumnSpec, Origin } from './columns-spec.js';
import type { CursorMove } from './cursor.js';
import type { ErrorReport } from './errors.js';
import type { ReadOptions } from './read-options.js';
import type { Reject } from './rejects.js';
import type { WarningDetail } from './warnings.js';

/** Each record once: `read` and `added` add up to the rest. */
export interface RowCounts {
  read: number;
  inserted: number;
  updated: number;
  /** In a merge, or with `dimension.deletedWhen`: rows that deleted or closed their match. */
  deleted?: number;
  unchanged: number;
  rejected: number;
  /** With a transform: rows beyond the first that it made of a record. With a splice: the rest of each version that was split. */
  added?: number;
  /** Records that `where` left out, or of which a transform made nothing. */
  dropped?: number;
}

/** `new`, `returned` and `changed` count records, and `closed` the members that left. */
export interface DimensionCounts {
  new: number;
  returned: number;
  changed: number;
  closed: number;
  rowsAdded: number;
}

export interface LookupCounts {
  column: string;
  /** Rows. */
  matched: number;
  missing: number;
  /** Members. */
  inferred: number;
}

/** A partition of the table, for rows with `from <= column < to`. */
export interface TablePartition {
  name: string;
  from: string;
  to: string;
}

/** What a dry run found. */
export interface Preview {
  /** The ways in which files were read, each with the first file that was read so. */
  dialects: { file: string; options: ReadOptions }[];
  /** Can be pasted into a spec as `columns`. */
  columns: Record<string, ColumnSpec | { origin: Origin }>;
  /** Values as PostgreSQL prints them, cut to 100 characters. */
  firstRows: Record<string, string | null>[];
  /** The first few. */
  rejects: Reject[];
  /** Set if the real load would fail for its bad rows, an expectation or a warning. */
  wouldFail?: ErrorReport;
}

export interface LoadResult {
  loadId: string;
  /** `no-op` is a success: there was nothing new to load. */
  status: 'published' | 'no-op' | 'dry-run';
  table: string;
  keyColumn: string;
  /** Decimal, because keys may pass 2^53. Null when no row was added. */
  firstKey: string | null;
  lastKey: string | null;
  rows: RowCounts;
  /** `archived` counts the files that `archiveTo` has moved, and a zip as one. */
  files: { loaded: number; skipped: number; archived?: number };
  /** Lines that are no records, if there were any: titles, rules, units, footers and empty rows. */
  linesPassedOver?: number;
  /** The old rows that a load deleted, if it merged, or replaced the table or a file. */
  rowsRemoved?: number;
  partitions: number;
  warnings: string[];
  /** One for each of `warnings`. Only a result that the first release stored lacks it. */
  warningDetails?: WarningDetail[];
  dimension?: DimensionCounts;
  lookups?: LookupCounts[];
  /** What `partitionBy` added to the table, or would in a dry run. */
  partitionsCreated?: TablePartition[];
  cursor?: CursorMove;
  preview?: Preview;
}
