import type { Plan } from '../../core/plan.js';
import type { Queryable } from '../session.js';

/**
 * A query for the published loads that gave keys to the column `$2` of the table with oid `$1`.
 * A key column that the table no longer has was renamed, and counts as this one.
 */
export const loadsOfKey = `
  select load.* from gapfree.targets target
  join gapfree.loads load on load.target_id = target.id
  where target.relation = $1::oid and (load.key_column = $2 or not exists (
    select from pg_attribute where attrelid = $1::oid and attname = load.key_column))`;

/** The column that the table's latest load gave keys to. */
export async function latestKeyColumn(
  db: Queryable,
  tableOid: number,
): Promise<string | undefined> {
  const [latest] = await db.query<{ name: string }>(
    `select key_column as name from gapfree.targets target
     join gapfree.loads load on load.target_id = target.id
     join pg_attribute on attrelid = target.relation and attname = key_column
     where target.relation = $1::oid order by publication desc limit 1`,
    [tableOid],
  );
  return latest?.name;
}

/** A replace or snapshot of the table that began after this load, and has been published. */
export async function laterWholeLoad(
  db: Queryable,
  loadId: string,
  tableOid: number,
): Promise<string | undefined> {
  const [later] = await db.query<{ id: string }>(
    `select load.id from gapfree.targets target join gapfree.loads load on target_id = target.id
     where relation = $2::oid and kind in ('replace', 'snapshot', 'mirror')
       and started_at > (select started_at from gapfree.loads where id = $1)
     limit 1`,
    [loadId, tableOid],
  );
  return later?.id;
}

/** The same for replaces of a window. One that ended long ago has no plan. */
export function laterWindows(
  db: Queryable,
  loadId: string,
  tableOid: number,
): Promise<{ loadId: string; plan: Plan | null }[]> {
  return db.query(
    `select load.id as "loadId", plan from gapfree.targets target join gapfree.loads load on target_id = target.id
     where relation = $2::oid and kind = 'window'
       and started_at > (select started_at from gapfree.loads where id = $1)`,
    [loadId, tableOid],
  );
}
