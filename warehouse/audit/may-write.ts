import type { Queryable } from '../session.js';

/** False on a standby, and for a role that only reads. Both may run an audit. */
export async function mayWriteLedger(db: Queryable): Promise<boolean> {
  const found = await db.query(
    `select where has_table_privilege('gapfree.targets', 'update') and not pg_is_in_recovery()
       and not current_setting('transaction_read_only')::boolean`,
  );
  return found.length > 0;
}
