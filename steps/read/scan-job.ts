import type { ColumnRules } from '../../columns/column-rules.js';
import type { FileSource, ParsedSpec } from '../../core/parse-spec.js';
import type { FilePiece } from '../../core/plan.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { Reach } from '../input/open-file.js';
import { RejectBudget } from '../load/reject-budget.js';
import type { PieceTally, Tally } from './tally.js';

/** All that is needed to read a partition. It is plain data, unless it has a `db`. */
export interface ScanJob extends Reach {
  pieces: FilePiece[];
  /** By a file's `source`. */
  options: ReadOptions[];
  /** The spec's, without their patterns, which may be many and have done their work. */
  sources: FileSource[];
  rules: ColumnRules;
  /** Bad rows are left for stage to set aside. */
  tolerant: boolean;
  partners?: Partners;
  /** Those of the partition's tally. */
  recipes?: Tally['recipes'];
}

/** The records of the right side that pair with a partition of the left. */
export interface Partners {
  pieces: FilePiece[];
  counted: PieceTally[];
  /** Records of the first piece that pair with earlier partitions. */
  skip: number;
  records: number;
  /** The table's columns that the right side fills. */
  targets: string[];
}

export function scanJob(spec: ParsedSpec, pieces: FilePiece[], { access, db }: Reach): ScanJob {
  return {
    pieces,
    options: spec.sources.map((source) => source.options),
    sources: spec.sources.map((source) => ({ ...source, files: [] })),
    rules: { columns: spec.columns },
    tolerant: RejectBudget.tolerates(spec),
    access,
    db: pieces.some(({ file }) => file.spool) ? db : undefined,
  };
}
