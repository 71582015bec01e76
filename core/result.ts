/** Each record once: the other four add up to `read`. */
export interface RowCounts {
  read: number;
  inserted: number;
  updated: number;
  unchanged: number;
  rejected: number;
}

export interface LoadResult {
  loadId: string;
  /** `no-op` is a success: there was nothing new to load. */
  status: 'published' | 'no-op';
  table: string;
  keyColumn: string;
  /** Decimal, because keys may pass 2^53. Null when no row was added. */
  firstKey: string | null;
  lastKey: string | null;
  rows: RowCounts;
  files: { loaded: number; skipped: number };
  partitions: number;
  warnings: string[];
}
