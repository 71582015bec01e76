import type { LoadResult } from '../../core/result.js';
import type { Queryable, Session } from '../session.js';

export interface KeyHolder {
  loadId: string;
  specDigest: string;
  /** Null while it is open. */
  result: LoadResult | null;
}

/** The open or published load that has this idempotency key. */
export async function findKeyHolder(
  db: Queryable,
  table: string,
  key: string,
): Promise<KeyHolder | undefined> {
  const [holder] = await db.query<KeyHolder>(
    `select id as "loadId", spec_digest as "specDigest", result from gapfree.loads
     where idempotency_key = $2 and table_name = $1 and state <> 'abandoned'`,
    [table, key],
  );
  return holder;
}

/** A unique index stands behind this, whatever the caller has checked. */
export async function recordKeyHolder(
  tx: Session,
  loadId: string,
  { table, key, specDigest }: { table: string; key: string; specDigest: string },
): Promise<void> {
  await tx.execute(
    'update gapfree.loads set table_name = $2, idempotency_key = $3, spec_digest = $4 where id = $1',
    [loadId, table, key, specDigest],
  );
}
