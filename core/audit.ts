/** Why some keys are not in a table. */
export type GapCause =
  /** A load began at `key.start`, above the highest key. */
  | 'keyStart'
  /** A load with the strategy `sparse` passed over them, as it is meant to. */
  | 'sparse'
  /** The keys come from dates, and no loaded date gives these. */
  | 'fromDate'
  /** No load issued them. Another writer's sequence skipped them, or its rows are gone. */
  | 'otherWriters'
  /** A merge, `onChangedFile: replace`, the replace of a window or `undo` deleted their rows. */
  | 'removed'
  /** A load published them, and something other than gapfree has deleted or renumbered the rows. */
  | 'deleted'
  /** A load passed over them for no reason. This would be a fault in gapfree. */
  | 'skipped';

export interface Gaps {
  cause: GapCause;
  explained: boolean;
  keys: string;
  ranges: number;
  /** The first few ranges, with both ends included. */
  examples: { from: string; to: string }[];
}

export interface Verification {
  table: string;
  keyColumn: string;
  /** No duplicate or NULL key, no unexplained gap, and no disagreement with the ledger. */
  ok: boolean;
  rows: number;
  lowestKey: string | null;
  highestKey: string | null;
  /** Published loads that the ledger knows of. */
  loads: number;
  /** Keys in the table that no load issued. */
  keysFromOthers: string;
  nullKeys: number;
  duplicates: { keys: number; examples: string[] };
  gaps: Gaps[];
  /** Where the ledger contradicts itself. */
  ledgerFaults: string[];
  /** Where the rows under a load's keys may not be that load's. */
  warnings: string[];
}

export interface KeyOrigin {
  table: string;
  keyColumn: string;
  key: string;
  loadId: string;
  publishedAt: string;
  /** Where a load last saw it. */
  file: string;
  /** Its path when it was loaded, if it has moved since. */
  loadedAs?: string;
  /** Among the file's records, from 1. The header and empty rows do not count. */
  row: number;
  /** The same for the second source of `sideBySide`. */
  pairedWith?: { file: string; row: number };
  /** A lookup added the member. The load, file and row are those of the first fact that named it. */
  inferred?: boolean;
  /** False if the row has been deleted since. */
  present: boolean;
}
