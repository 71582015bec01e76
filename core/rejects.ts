import type { ErrorCode } from './errors.js';

/** A record that was set aside. */
export interface Reject {
  file: string;
  line: number;
  /** Among the file's records, from 1. */
  row: number;
  column: string | null;
  code: ErrorCode;
  reason: string;
  /** The record as the file has it. */
  raw: string;
}

/** An export of rejected rows begins with these columns, which a load of it leaves out. */
export const rejectColumns = ['gapfree_file', 'gapfree_line', 'gapfree_column', 'gapfree_reason'];
