import { limits } from '../../core/limits.js';
import type { Database, TransactionOptions } from '../database.js';
import type { Queryable } from '../session.js';
import { adoptableName } from './adoptable-table.js';
import { stagingPrefix } from './staging-table.js';

/**
 * Drops the staging tables of a load that publish cannot want: all of them once it has ended, and
 * until then those that no receipt of its current plan names, apart from the tables of that whole plan
 * and of the next, which may be being drawn.
 */
export async function dropStaging(
  db: Database,
  loadId: string,
  options?: TransactionOptions,
): Promise<void> {
  const tables = await db.query<{ name: string }>(
    `select oid::regclass::text as name from pg_class
     where (relnamespace = 'gapfree'::regnamespace or relname ~ $3) and relkind in ('r', 'p')
       and relname >= $2::name and relname < ($2 || 'z')::name
       and pg_has_role(relowner, 'usage')
       and relname not in (
         select staging_table
         from gapfree.loads load
         join gapfree.receipts receipt
           on receipt.load_id = load.id and receipt.generation = load.generation
         where load.id = $1 and load.state = 'open')
       and not exists (
         select from gapfree.loads
         where id = $1 and state = 'open'
           and substring(relname from '^' || $2 || '([0-9]+)_(?:query|all)_')::int >= generation)
     order by relkind = 'p', relname`,
    [loadId, stagingPrefix(loadId), adoptableName],
  );
  for (let done = 0; done < tables.length; done += limits.dropsPerTransaction) {
    const batch = tables.slice(done, done + limits.dropsPerTransaction);
    const names = batch.map((table) => table.name).join(', ');
    await db.transaction((tx) => tx.execute(`drop table if exists ${names}`), options);
  }
}

/**
 * Loads that have ended, or are unknown to the ledger, but still have staging tables. An unknown load
 * with a fresh spool is still being planned.
 */
export async function endedLoadsWithStaging(db: Queryable): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `select id from (
       select substring(relname from '^stage_([0-9a-f]{32})_')::uuid as id,
         max(substring(obj_description(oid, 'pg_class') from '^[0-9]{1,18}$')::bigint) as spooled_at
       from pg_class
       where relname >= 'stage_' and relname < 'stage_g' and relkind in ('r', 'p')
         and (relnamespace = 'gapfree'::regnamespace or relname ~ $2) and pg_has_role(relowner, 'usage')
       group by 1) staged
     where id is not null
       and not exists (select from gapfree.loads where id = staged.id and state = 'open')
       and (coalesce(spooled_at, 0) < extract(epoch from now() - make_interval(hours => $3))
            or exists (select from gapfree.loads where id = staged.id))
     limit $1`,
    [limits.loadsPerSweep, adoptableName, limits.unplannedSpoolHours],
  );
  return rows.map((row) => row.id);
}
