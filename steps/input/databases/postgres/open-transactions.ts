import type { Queryable } from '../../../../warehouse/session.js';

/** The `application_name` of a snapshot. It cannot write, so nobody need wait for it. */
export const readerName = 'gapfree read-only';

/**
 * The virtual ids of this database's other transactions, which any role can see. A transaction has
 * one before it has written, and keeps it when it is prepared. Undefined on a standby.
 */
export async function openTransactions(db: Queryable): Promise<string[] | undefined> {
  const [{ standby, ids }] = await db.query<{ standby: boolean; ids: string[] }>(
    `select pg_is_in_recovery() as standby, array(
       select distinct coalesce(virtualxid, virtualtransaction) from pg_catalog.pg_locks
       where granted and mode = 'ExclusiveLock' and (
         virtualxid is not null and pid in (
           select pid from pg_catalog.pg_stat_activity
           -- Autovacuum has no user.
           where datname = current_database() and usesysid is not null
             and pid <> pg_backend_pid() and application_name <> $1)
         or transactionid in (
           select transaction from pg_catalog.pg_prepared_xacts where database = current_database()))
     ) as ids`,
    [readerName],
  );
  return standby ? undefined : ids;
}

export async function stillOpen(db: Queryable, ids: readonly string[]): Promise<string[]> {
  const open = await openTransactions(db);
  // A restart gives a prepared transaction a new id, so it may be any of the earlier ones.
  if (!open || open.some((id) => id.startsWith('-1/'))) return [...ids];
  return ids.filter((id) => open.includes(id));
}
