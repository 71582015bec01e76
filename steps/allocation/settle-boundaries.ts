import type { FilePiece } from '../../core/plan.js';
import type { Position } from '../../formats/format.js';
import type { PartitionRow } from '../../warehouse/ledger/partitions.js';
import { recordsOf, type Tally } from '../read/tally.js';

export interface SettledPartition extends PartitionRow<Tally> {
  tally: Tally;
  firstOrdinal: number;
}

/**
 * Verifies that each piece of a file begins where the one before it ends, and counts it again
 * where its start was guessed wrong. Afterwards every piece knows its true byte and line.
 */
export async function settleBoundaries(
  partitions: PartitionRow<Tally>[],
  recount: (pieces: FilePiece[], partition: number) => Promise<Tally>,
): Promise<SettledPartition[]> {
  const settled: SettledPartition[] = [];
  let next: Position = { byte: 0, line: 1 };
  let firstOrdinal = 0;
  let recordsBefore = 0;
  for (const { partition, pieces: planned, tally: guessed } of partitions) {
    const [first] = planned;
    // The piece has a start of its own only once another attempt has settled it.
    const continues = first.start > 0 && first.from === undefined;
    const pieces: FilePiece[] = continues ? [{ ...first, from: next, recordsBefore }] : planned;
    const believed: Tally | null = continues ? ifBeginsAt(guessed, next) : guessed;
    const tally: Tally = believed ?? (await recount(pieces, partition));

    settled.push({ partition, pieces, tally, firstOrdinal });
    next = tally.pieces[tally.pieces.length - 1].next;
    firstOrdinal += recordsOf(tally);
    recordsBefore = (first.start > 0 ? recordsBefore : 0) + recordsOf(tally);
  }
  return settled;
}

/** A run of small files is settled as it was counted, and is too long to store twice. */
export function changesSince(
  counted: PartitionRow<Tally>[],
  settled: SettledPartition[],
): { pieces?: FilePiece[]; tally?: Tally; firstOrdinal: number }[] {
  return settled.map(({ pieces, tally, firstOrdinal }, at) => ({
    pieces: pieces === counted[at].pieces ? undefined : pieces,
    tally: tally === counted[at].tally ? undefined : tally,
    firstOrdinal,
  }));
}

/** The tally with its lines made true, if its guess was right. */
function ifBeginsAt(tally: Tally | null, start: Position): Tally | null {
  if (tally?.pieces[0].firstByte !== start.byte) return null;
  const [piece] = tally.pieces;
  const next = { byte: piece.next.byte, line: piece.next.line + start.line - 1 };
  return { ...tally, pieces: [{ ...piece, next }] };
}
