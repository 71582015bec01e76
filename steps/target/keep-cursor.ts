import type { LoadResult } from '../../core/result.js';
import { StalePlan } from '../../core/steps.js';
import { pruneDigests, recallCursor, recordCursor } from '../../warehouse/ledger/cursors.js';
import { recordDigests } from '../../warehouse/staging/cursor-digests.js';
import type { PublishJob } from '../load/current-load.js';

/** Under the lock: throws unless the cursor stands where it did when the rows were chosen. */
export async function recheckCursor(
  { tx, plan: { cursor } }: PublishJob,
  tableOid: number,
): Promise<void> {
  if (!cursor) return;
  const now = await recallCursor(tx, tableOid, cursor.name);
  if ((now?.revision ?? null) === cursor.revisionSeen) return;
  throw new StalePlan('Another load, an undo or a reset has moved the cursor.');
}

/** A load that changed a row leaves a revision even where it stood, so that an older reading is stale. */
export async function keepCursor(
  { tx, ref, plan: { cursor } }: PublishJob,
  tableOid: number,
  { rows, rowsRemoved, dimension }: LoadResult,
): Promise<void> {
  if (!cursor) return;
  const { name, next: state, changed, newDigests } = cursor;
  const wrote = rows.inserted || rows.updated || rowsRemoved || dimension?.closed;
  if (!changed && !newDigests && !wrote) return;
  const revision = await recordCursor(tx, tableOid, { name, state, loadId: ref.loadId });
  if (newDigests && state.digests) {
    await recordDigests(tx, newDigests, { set: state.digests.id, revision });
  }
  await pruneDigests(tx, tableOid, name);
}
