import type { Profile } from '../../columns/profile.js';
import type { Preview } from '../../core/result.js';
import type { DecimalMark } from '../../core/value-options.js';
import type { Warning } from '../../core/warnings.js';
import type { Recipe } from '../../formats/csv/recipe.js';
import type { PieceSummary, Position } from '../../formats/format.js';

/** What counting a piece found. */
export interface PieceTally {
  records: number;
  emptyRows: number;
  /** Other lines that are neither records nor the names. */
  passedOver?: number;
  trailer?: TrailerTally;
  /** In an export of rejects: the files that its rows came from, if `fromPath` reads them. */
  exportedFrom?: string[];
  firstByte: number;
  /** Its line counts from 1 at `firstByte` if the piece's start was guessed. */
  next: Position;
  /** Of the bytes that were read. Stage must read the same. */
  checksum: string;
  /** Of the file's beginning, where the header is, if the piece starts elsewhere. */
  headChecksum?: string;
  /** A file's digest is the sum of its pieces' parts. */
  digestPart: string;
  /** Of what a compressed file holds. Such a file is one piece. */
  unpackedDigest?: string;
  /** The same for files that are written alike. Ledger format 1 has none. */
  style?: string;
  /** Which of the tally's recipes spares stage the detection. */
  recipe?: number;
}

/** What is needed to check a file against its trailer. */
export interface TrailerTally {
  sums: SumTally[];
  /** In the file's last piece: the trailer, and the counts that it states. */
  line?: string;
  rows?: string[];
}

export interface SumTally {
  column: string;
  id: string;
  /** For each decimal mark: the exact sum, and how many values are then no numbers. */
  ways: { mark: DecimalMark; total: string; unread: number }[];
  /** The trailer's figure, and for each way, the numbers that it may mean. */
  stated?: { text: string; values: string[][] };
}

/** What counting a partition found. Stored in the ledger, so running loads depend on it. */
export interface Tally {
  pieces: PieceTally[];
  profile: Profile;
  recipes?: Recipe[];
  dialects: Preview['dialects'];
  warnings: Warning[];
}

/** The first piece answers for the titles, and for the header's rows under the names. */
export function passedOverIn(
  { passedOver = 0, dialect = {}, next }: PieceSummary,
  start: number,
): number {
  const { skipRows = 0, headerRows = 1 } = dialect;
  const underNames = 'joinHeaders' in dialect && dialect.joinHeaders ? 0 : headerRows - 1;
  return passedOver + (start === 0 ? Math.min(skipRows + underNames, next.line - 1) : 0);
}

export function recordsOf({ pieces }: Tally): number {
  return pieces.reduce((total, piece) => total + piece.records, 0);
}

/** Keeps the first file of each of the first ten dialects. */
export function distinctDialects(dialects: Tally['dialects']): Tally['dialects'] {
  const first = new Map<string, Tally['dialects'][number]>();
  for (const dialect of dialects) {
    const text = JSON.stringify(dialect.options);
    if (!first.has(text) && first.size < 10) first.set(text, dialect);
  }
  return [...first.values()];
}
