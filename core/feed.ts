import type { DateOrder, DecimalMark } from './value-options.js';

/** What a table remembers of how it is fed. Stored in the ledger. */
export interface Feed {
  columns: FedColumn[];
  habits: Habit[];
}

export interface FedColumn {
  name: string;
  /** What it was called when a load first filled it. */
  firstName: string;
  /** The labels of the source columns that came to it by name, and of those that a `from` sent. */
  sources: string[];
  mapped: string[];
  /** A load that still stands has given it rows. */
  filled: boolean;
  /** A load created it. */
  made?: boolean;
  /** The type that gapfree chose from its values, as long as the column has that type. */
  inferred?: string;
}

/** How files of one style write one source column. */
export interface Habit {
  style: string;
  source: string;
  option: 'decimal' | 'dateOrder';
  way: DecimalMark | DateOrder;
  /** The separators of the dates that showed it, as `Sign` bits. 0 for numbers. */
  separators: number;
  /** Such files have also been written the other way. */
  contested?: boolean;
}

export const noFeed: Feed = { columns: [], habits: [] };
