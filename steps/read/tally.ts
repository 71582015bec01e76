import type { Profile } from '../../columns/profile.js';
import type { Preview } from '../../core/result.js';
import type { Warning } from '../../core/warnings.js';
import type { Position } from '../../formats/format.js';

/** What counting a piece found. */
export interface PieceTally {
  records: number;
  emptyRows: number;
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
}

/** What counting a partition found. Stored in the ledger, so running loads depend on it. */
export interface Tally {
  pieces: PieceTally[];
  profile: Profile;
  dialects: Preview['dialects'];
  warnings: Warning[];
}

export function recordsOf({ pieces }: Tally): number {
  return pieces.reduce((total, piece) => total + piece.records, 0);
}

/** Keeps the first file of each of the first ten dialects. */
export function distinctDialects(dialects: Tally['dialects']): Tally['dialects'] {
  const texts = dialects.map(({ options }) => JSON.stringify(options));
  return dialects.filter((_, at) => texts.indexOf(texts[at]) === at).slice(0, 10);
}
