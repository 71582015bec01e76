import type { Spooled } from './source.js';

/** Whose reach a load has: that of the user who typed the command, or a worker's roots. */
export type SourceAccess = (
  | { kind: 'user'; cwd: string; standardInput?: Spooled }
  | { kind: 'roots'; roots: string[]; archiveRoots?: string[] }
) & {
  /** The absolute path from `GAPFREE_SOURCE_CREDENTIALS`. The secrets stay in that file. */
  credentialsFile?: string;
};
