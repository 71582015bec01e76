import type { CountedFile, FilePiece, Plan } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import type { Session } from '../session.js';
import { asDocument, spelled } from './any-text.js';

/** Bounds the memory that a long list of files takes on its way to the ledger. */
const filesPerInsert = 1000;

/** Raises the load's generation, which fences every attempt made for an earlier plan. */
export async function storePlan(
  tx: Session,
  { loadId, generation }: PlanRef,
  plan: Plan,
  partitions: FilePiece[][],
): Promise<void> {
  await tx.execute(
    `with planned as (
       update gapfree.loads
       set generation = $2, table_name = $3, plan = $4, allocation = null, planned_at = now()
       where id = $1
     ), earlier_files as (
       delete from gapfree.files where load_id = $1
     ), earlier_rejects as (
       delete from gapfree.rejects where load_id = $1
     )
     insert into gapfree.partitions (load_id, generation, partition, pieces)
     select $1, $2, position - 1, pieces
     from json_array_elements($5) with ordinality as given (pieces, position)`,
    [loadId, generation, formatTableName(plan.table), asDocument(plan), asDocument(partitions)],
  );
}

/** Returns false, and stores nothing, if another attempt has allocated this generation. */
export async function storeAllocation(
  tx: Session,
  loadId: string,
  allocation: unknown,
  files: CountedFile[],
): Promise<boolean> {
  const stored = await tx.execute(
    'update gapfree.loads set allocation = $2 where id = $1 and allocation is null',
    [loadId, asDocument(allocation)],
  );
  if (stored === 0) return false;
  for (let first = 0; first < files.length; first += filesPerInsert) {
    const some = files
      .slice(first, first + filesPerInsert)
      .map((file, at) => ({ position: first + at, ...file, path: spelled(file.path) }));
    await tx.execute(
      `insert into gapfree.files
         (load_id, position, path, size, version, digest, unpacked_digest, first_ordinal, records)
       select $1, position, gapfree.storable(path), size, version, digest, "unpackedDigest",
         "firstOrdinal", records
       from json_to_recordset($2) as given (position integer, path text, size bigint, version text,
                                            digest text, "unpackedDigest" text,
                                            "firstOrdinal" bigint, records bigint)`,
      [loadId, JSON.stringify(some)],
    );
  }
  return true;
}
