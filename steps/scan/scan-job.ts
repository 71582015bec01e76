import type { SourceFile } from '../../core/bytes.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { FilePiece } from '../../core/plan.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { ColumnRules } from '../../schema/column-rules.js';
import type { SourceAccess } from '../../sources/access.js';
import { blockBytes, HashedReader } from '../../sources/hashed-reader.js';
import { type OpenFile, openFile } from '../../sources/open-file.js';
import type { Queryable } from '../../warehouse/session.js';
import type { PieceTally } from './tally.js';

/** Where a load's input is. */
export interface Reach {
  access: SourceAccess;
  db?: Queryable;
}

/** All that is needed to read a partition. It is plain data, unless it has a `db`. */
export interface ScanJob extends Reach {
  pieces: FilePiece[];
  /** By a file's `source`. */
  options: ReadOptions[];
  rules: ColumnRules;
  /** Bad rows are left for stage to set aside. */
  tolerant: boolean;
  beside?: Beside;
}

/** The records of the right side that pair with a partition of the left. */
export interface Beside {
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
    rules: { columns: spec.columns },
    tolerant: spec.maxRejects !== 0 || spec.dryRun,
    access,
    db: pieces.some(({ file }) => file.spool) ? db : undefined,
  };
}

export async function openInput(file: SourceFile, { access, db }: Reach): Promise<OpenFile> {
  const { path: name, size, spool } = file;
  if (!spool || !db) return openFile(file, access);
  // Imported here, so that a scanning thread never loads the database's driver.
  const { readSpoolBlock } = await import('../../warehouse/staging/spool.js');
  const fetch = (start: number): Promise<Buffer> => readSpoolBlock(db, spool, start / blockBytes);
  return new HashedReader({ name, size, fetch, close: async () => {} });
}
