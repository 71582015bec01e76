import type { Digests, SourceFile } from './bytes.js';
import type { CursorPlan } from './cursor.js';
import type { KeyColumn } from './keys.js';
import type { ParsedSpec } from './parse-spec.js';
import type { PlannedLookup } from './planned-lookup.js';
import type { Validity } from './star-spec.js';
import type { TableName, TableShape } from './table-shape.js';
import type { Warning } from './warnings.js';

/** What one generation of a load has decided. Stored in the ledger, so running loads depend on it. */
export interface Plan {
  spec: ParsedSpec;
  table: TableName;
  /** Null if the table is to be created. */
  shape: TableShape | null;
  key: KeyColumn;
  /** How many loads the table had received when its file memory was read. */
  publicationsSeen: number;
  files: { toLoad: number; skipped: number };
  dimension?: {
    validity: Validity | null;
    /** How many dated files the table had received when they were held against it. */
    snapshotsSeen: number;
  };
  lookups?: PlannedLookup[];
  cursor?: CursorPlan;
  /** It is published in one transaction with other loads. */
  together?: boolean;
  /** The paths of changed files whose old rows go. */
  replacedFiles?: string[];
  parallelism: number;
  partitions: { label: string; bytes: number }[];
  warnings: Warning[];
}

/** A whole small file, or the records of a large one that begin in `[start, end)`. */
export interface FilePiece {
  file: SourceFile;
  start: number;
  end: number;
  /** Where its first record begins. Allocate fills this in for all but a file's first piece. */
  from?: { byte: number; line: number };
  /** Records of its file that come before it. Allocate fills this in with `from`. */
  recordsBefore?: number;
}

/** A file of a load, once it has been counted. */
export interface CountedFile extends Omit<SourceFile, 'source'>, Digests {
  firstOrdinal: number;
  records: number;
}

export interface TargetColumn {
  name: string;
  /** SQL, from the catalog or from our own list of types. Never a user's text. */
  type: string;
  /** The table exists, but lacks it. */
  added?: boolean;
}
