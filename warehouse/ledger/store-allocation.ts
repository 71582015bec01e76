import type { CountedFile } from '../../core/plan.js';
import type { Session } from '../session.js';

/** Returns false, and stores nothing, if another attempt has allocated this generation. */
export async function storeAllocation(
  tx: Session,
  loadId: string,
  allocation: unknown,
  files: CountedFile[],
): Promise<boolean> {
  const stored = await tx.execute(
    'update gapfree.loads set allocation = $2 where id = $1 and allocation is null',
    [loadId, JSON.stringify(allocation)],
  );
  if (stored === 0) return false;
  await tx.execute(
    `insert into gapfree.files
       (load_id, position, path, size, version, digest, first_ordinal, records)
     select $1, position, path, size, version, digest, "firstOrdinal", records
     from json_to_recordset($2) as given (position integer, path text, size bigint, version text,
                                          digest text, "firstOrdinal" bigint, records bigint)`,
    [loadId, JSON.stringify(files.map((file, position) => ({ ...file, position })))],
  );
  return true;
}
