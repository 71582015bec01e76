import type { KeySpan } from '../../core/keys.js';
import type { LoadResult } from '../../core/result.js';
import type { Warning } from '../../core/warnings.js';
import type { OldRows } from '../../warehouse/corrections/old-rows.js';
import type { LoadKind } from '../../warehouse/ledger/finish-load.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';
import type { RejectBudget } from '../load/reject-budget.js';
import type { Delivery } from '../move/move.js';

/** Rows that leave the table before the load adds its own. */
export interface Removal extends OldRows {
  /** A query for the files that the table forgets with them. */
  files?: string;
}

/** A query whose column `k` is the key, and those of its columns that the table gets. */
export interface NewRows {
  query: string;
  columns: FilledColumn[];
}

/** Queries with the table's columns. */
export interface ForeseenEdit {
  /** The rows that are added or changed. */
  touched: string;
  /** The old rows that stay, with their new values. */
  staying: string;
}

/** The table that a publish writes. A dry run has one that only rehearses. */
export interface Target {
  readonly rehearses: boolean;
  /** Does what only a real load does, such as a change to the ledger or to another table. */
  unlessRehearsing(work: (tableOid: number) => Promise<unknown>): Promise<void>;
  /** Readies the table for the rows, and gives the receipts of all their partitions. */
  receive(): Promise<Delivery>;
  /** Returns how many rows went. */
  remove(removal: Removal): Promise<number>;
  /** The key for the load's first new row, given what has been removed. */
  firstKey(): Promise<bigint>;
  /** The table as SQL, for statements that change rows in place. A rehearsal makes a copy. */
  editable(): Promise<string>;
  /** Tells a rehearsal what in-place changes would do, for a mode that spares it the copy. */
  foresee(edit: ForeseenEdit): void;
  /** SQL: whether a row that has not been removed has this key, which is SQL too. */
  hasKey(key: string): string;
  /** Throws if facts still hold one of these keys. Returns warnings. */
  claimKeys(keys: KeySpan): Promise<Warning[]>;
  insert(rows: NewRows): Promise<void>;
  /** Throws unless the table has gained exactly these keys. */
  confirmKeys(keys: KeySpan, rows: number): Promise<void>;
  /** Returns what to call after a rollback to this point. Undefined if that would not take the rows out. */
  checkpoint(): (() => void) | undefined;
  /** A rehearsal that begins with the table as this target has it. */
  standIn(): StandIn;
  /** Ends the load in the ledger. Nothing may follow it but the commit. */
  record(result: LoadResult, kind: LoadKind, budget: RejectBudget): Promise<LoadResult>;
}

export interface StandIn extends Target {
  /** If there is a `copy`, from `editable`, it has had the inserts too. */
  changes(): { removal?: Removal; inserted?: NewRows; copy?: string; edit?: ForeseenEdit };
}
