import type { SourceFile } from './bytes.js';

/** Where a cursor stands. Stored in the ledger. Its values are text, as PostgreSQL prints them. */
export interface CursorState {
  /** Every row below this value has been read. */
  position?: string;
  /** No load reads below this: where the cursor started, or where an append's digests begin. */
  floor?: string;
  /** The next position, once these transactions of the source have ended. */
  pending?: { position: string; waitsFor: string[] };
  /** What it follows. A cursor that has been reset may follow anything. */
  follows?: Followed;
  /** An append's memory of the rows that it will read again. */
  digests?: DigestSet;
}

export interface Followed {
  connection: string;
  column: string;
  /** The source's table, or else a digest of its query. */
  table?: string;
  query?: string;
}

export interface DigestSet {
  /** Successive states share a set, and each may add to it. */
  id: string;
  /** The columns of the query that a digest covers. */
  columns: string[];
}

/** What a plan keeps of its cursor. */
export interface CursorPlan {
  name: string;
  /** The revision that the rows were chosen by. Null if the table had no such cursor. */
  revisionSeen: string | null;
  move: CursorMove;
  next: CursorState;
  /** Whether `next` differs from that revision. */
  changed: boolean;
  /** The staging table with the digests to add to `next.digests`. */
  newDigests?: { table: string; rows: number };
  /** For `onAbsent`: the natural keys of the whole query, from the snapshot that gave the rows. */
  presentKeys?: SourceFile;
}

/** A cursor's position before and after a load. Null is the beginning. */
export interface CursorMove {
  from: string | null;
  to: string | null;
}
