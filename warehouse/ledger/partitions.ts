import type { FilePiece } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import type { Queryable, Session } from '../session.js';
import { asDocument } from './any-text.js';

export interface PartitionRow<Tally> {
  partition: number;
  pieces: FilePiece[];
  tally: Tally | null;
  firstOrdinal: number | null;
}

/** All of a plan's partitions in order, or only one. */
export function readPartitions<Tally>(
  db: Queryable,
  { loadId, generation }: PlanRef,
  only?: number,
): Promise<PartitionRow<Tally>[]> {
  return db.query(
    `select partition, pieces, tally, first_ordinal::float8 as "firstOrdinal"
     from gapfree.partitions
     where load_id = $1 and generation = $2 and ($3::integer is null or partition = $3)
     order by partition`,
    [loadId, generation, only],
  );
}

/** The first tally stands, so a late attempt cannot change what allocate has frozen. */
export async function recordTally(
  db: Queryable,
  { loadId, generation }: PlanRef,
  partition: number,
  tally: unknown,
): Promise<void> {
  await db.query(
    `update gapfree.partitions set tally = $4, counted_at = now()
     where load_id = $1 and generation = $2 and partition = $3 and tally is null`,
    [loadId, generation, partition, asDocument(tally)],
  );
}

/** Pieces or a tally that are left out stay as they are. */
export async function freezePartitions(
  tx: Session,
  { loadId, generation }: PlanRef,
  partitions: { pieces?: FilePiece[]; tally?: unknown; firstOrdinal: number }[],
): Promise<void> {
  await tx.execute(
    `update gapfree.partitions
     set pieces = coalesce(frozen.pieces, partitions.pieces),
       tally = coalesce(frozen.tally, partitions.tally), first_ordinal = frozen.first_ordinal
     from unnest($3::json[], $4::json[], $5::bigint[])
       with ordinality as frozen (pieces, tally, first_ordinal, position)
     where load_id = $1 and generation = $2 and partition = frozen.position - 1`,
    [
      loadId,
      generation,
      partitions.map(({ pieces }) => pieces && asDocument(pieces)),
      partitions.map(({ tally }) => tally && asDocument(tally)),
      partitions.map((row) => row.firstOrdinal),
    ],
  );
}
