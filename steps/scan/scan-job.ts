import type { ParsedSpec } from '../../core/parse-spec.js';
import type { FilePiece } from '../../core/plan.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { ColumnRules } from '../../schema/column-rules.js';
import type { SourceAccess } from '../../sources/access.js';

/** All that is needed to read a partition, as plain data. */
export interface ScanJob {
  pieces: FilePiece[];
  /** By a file's `source`. */
  options: ReadOptions[];
  rules: ColumnRules;
  /** Bad rows are left for stage to set aside. */
  tolerant: boolean;
  access: SourceAccess;
}

export function scanJob(spec: ParsedSpec, pieces: FilePiece[], access: SourceAccess): ScanJob {
  const rules = { columns: spec.columns };
  const tolerant = spec.maxRejects !== 0 || spec.dryRun;
  return { pieces, rules, tolerant, options: spec.sources.map((source) => source.options), access };
}
