import type { Queryable } from '../session.js';

/**
 * Clears the memory of tables that are gone, before another table can get their oid.
 *
 * A dump writes a live table by name and a dropped one as a bare oid, which a restored database may
 * have given to a stranger. So in a ledger that has moved, an unchanged oid needs its old name too.
 */
export async function forgetDroppedTables(db: Queryable): Promise<void> {
  await db.query(
    `update gapfree.targets set relation = null
     where relation is not null and not exists (
       select from pg_class
       where oid = relation
         and (ledger_oid = 'gapfree.targets'::regclass or oid <> last_oid or relname = last_name))`,
  );
}
