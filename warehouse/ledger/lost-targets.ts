import { limits } from '../../core/limits.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import type { Queryable, Session } from '../session.js';
import { keysDeletedBy } from './deletions.js';
import type { LoadKind } from './finish-load.js';
import { lockTarget } from './targets.js';

/** The memory of a table that was dropped, or whose oid a restore of the ledger made void. */
export interface LostTarget {
  id: string;
  /** It had the name of the table that might inherit it. */
  namesake: boolean;
  /** It was lost in a restore of the ledger, and not known to be dropped. */
  restored: boolean;
}

/** What a table without a memory might inherit, likeliest first. It may have been renamed before a dump. */
export function lostTargets(db: Queryable, table: TableShape): Promise<LostTarget[]> {
  return db.query(
    `select id, namesake, restored
     from gapfree.targets, lateral (select last_schema = $2 and last_name = $3 as namesake) name
     where relation is null and not exists (select from gapfree.targets where relation = $1::oid)
       and (namesake or restored and not exists (
         select from pg_class join pg_namespace namespace on namespace.oid = relnamespace
         where nspname = last_schema and relname = last_name))
       and has_table_privilege($1::oid, 'select') and not row_security_active($1::oid)
     order by namesake desc, id desc limit $4`,
    [table.oid, table.schema, table.name, limits.lostTargets],
  );
}

export interface StandingLoad {
  loadId: string;
  kind: LoadKind;
  keyColumn: string;
  firstKey: string;
}

/** The latest loads whose rows the target should still hold, latest first. */
export function standingLoads(db: Queryable, targetId: string): Promise<StandingLoad[]> {
  const loads = 'select id from gapfree.loads where target_id = $1';
  const live = 'numrange(range.first_key, live_until::numeric + 1)';
  // Most ranges end above every deletion, which spares gathering those.
  const highestDeleted = `select max(highest) from gapfree.deletions where load_id in (${loads})`;
  return db.query(
    `select id as "loadId", kind, key_column as "keyColumn", first_key::text as "firstKey"
     from gapfree.loads load
     where target_id = $1 and exists (
       select from gapfree.key_ranges range
       where load_id = load.id and not removed @> ${live}
         and (live_until > (${highestDeleted}) or not (${keysDeletedBy(loads)}) @> ${live}))
     order by publication desc limit $2`,
    [targetId, limits.samplesAtOnce],
  );
}

/** Gives the table a lost memory, under its old id. False if another process was first. */
export async function inheritTarget(
  tx: Session,
  targetId: string,
  table: TableShape,
): Promise<boolean> {
  await lockTarget(tx, table.oid);
  const inherited = await tx.execute(
    `update gapfree.targets
     set relation = $2, last_schema = $3, last_name = $4, home = default, restored = false
     where id = $1 and relation is null
       and not exists (select from gapfree.targets where relation = $2::oid)`,
    [targetId, table.oid, table.schema, table.name],
  );
  if (inherited === 0) return false;
  // Another server may give its files the same numbers.
  await tx.execute(
    `update gapfree.samples set storage = null from gapfree.loads load
     where load.id = load_id and target_id = $1 and storage is not null`,
    [targetId],
  );
  return true;
}

/** The table that has the name which a load's table had when it was last seen. */
export async function namesakeOf(db: Queryable, loadId: string): Promise<TableName | undefined> {
  const [table] = await db.query<TableName>(
    `select nspname as schema, relname as name
     from gapfree.loads load join gapfree.targets target on target.id = target_id
     join pg_namespace namespace on nspname = last_schema
     join pg_class on relnamespace = namespace.oid and relname = last_name
     where load.id = $1 and relkind in ('r', 'p') and not relispartition`,
    [loadId],
  );
  return table;
}
