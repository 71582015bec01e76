import type { Queryable } from '../session.js';

/** A replace or snapshot of the table that began after this load, and has been published. */
export async function laterWholeLoad(
  db: Queryable,
  loadId: string,
  tableOid: number,
): Promise<string | undefined> {
  const [later] = await db.query<{ id: string }>(
    `select load.id from gapfree.targets target join gapfree.loads load on target_id = target.id
     where relation = $2::oid and kind in ('replace', 'snapshot')
       and started_at > (select started_at from gapfree.loads where id = $1)
     limit 1`,
    [loadId, tableOid],
  );
  return later?.id;
}
