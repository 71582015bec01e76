import type { GapfreeError } from '../../core/errors.js';
import { errorOfReject, tooManyRejects } from '../../core/rejects.js';
import type { LoadResult } from '../../core/result.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import type { Queryable } from '../../warehouse/session.js';

/** Partitions are staged side by side, so only here is the load's total known. */
export async function excessOfRejects(
  db: Queryable,
  { loadId, rows }: LoadResult,
  allowed: number,
): Promise<GapfreeError | undefined> {
  if (rows.rejected <= allowed) return undefined;
  const [first] = await readRejects(db, loadId, { limit: 1 });
  return tooManyRejects(allowed, errorOfReject(first));
}

export async function assertFewRejects(
  db: Queryable,
  result: LoadResult,
  allowed: number,
): Promise<void> {
  const excess = await excessOfRejects(db, result, allowed);
  if (excess) throw excess;
}
