import type { ErrorReport } from './errors.js';
import type { LoadResult } from './result.js';

/** Where a load's workflow runs. */
export interface WorkflowPlace {
  namespace: string;
  workflowId: string;
  runId: string;
  taskQueue: string;
}

/** A load as the ledger knows it. */
export interface LoadRecord {
  loadId: string;
  /** A load that found nothing new is `published` too; its result says `no-op`. */
  state: 'open' | 'published' | 'abandoned';
  /** With its schema. If the spec named no table that can be loaded, as it wrote it, or null. */
  table: string | null;
  workflow: WorkflowPlace;
  /** ISO 8601. */
  startedAt: string;
  finishedAt: string | null;
  /** When `gapfree undo` took its rows back. */
  undoneAt: string | null;
  partitions: { total: number; counted: number; staged: number };
  result: LoadResult | null;
  error: ErrorReport | null;
}
