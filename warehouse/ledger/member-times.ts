import type { Queryable, Session } from '../session.js';

/** The ledger knows when a dimension's members were seen. */
export interface MemberTimes {
  targetId: string;
  /** It keeps every such time, and not just the latest. */
  splices: boolean;
  /** The table had members when they were last recorded. */
  hadRows: boolean;
}

/** SQL for a key's block. Sightings are stored by block, so that a load adds no row for each member. */
export const blockOf = (key: string): string => `(${key} >> 8)`;

export async function recallTimes(
  db: Queryable,
  tableOid: number,
): Promise<MemberTimes | undefined> {
  const [times] = await db.query<MemberTimes>(
    `select target_id::text as "targetId", splices, lowest_key is not null as "hadRows"
     from gapfree.dimension_times join gapfree.targets on id = target_id where relation = $1::oid`,
    [tableOid],
  );
  return times;
}

export async function forgetTimes(tx: Session, tableOid: number): Promise<void> {
  const ofTable = 'target_id = (select id from gapfree.targets where relation = $1::oid limit 1)';
  await tx.execute(
    `with sightings as (delete from gapfree.member_sightings where ${ofTable}),
       deletions as (delete from gapfree.member_deletions where ${ofTable}),
       fills as (delete from gapfree.member_fills where ${ofTable})
     delete from gapfree.dimension_times where ${ofTable}`,
    [tableOid],
  );
}

/** Forgets the times of the keys from `firstKey` up. Their rows must have been deleted. */
export async function forgetTimesFrom(
  tx: Session,
  tableOid: number,
  firstKey: bigint,
): Promise<void> {
  const [stale] = await tx.query<{ id: string; emptied: boolean }>(
    `update gapfree.dimension_times
     set highest_key = $2::bigint - 1, snapshot_key = least(snapshot_key, $2::bigint - 1)
     from gapfree.targets where id = target_id and relation = $1::oid and highest_key >= $2::bigint
     returning id, lowest_key >= $2::bigint as emptied`,
    [tableOid, firstKey],
  );
  if (!stale) return;
  if (stale.emptied) return forgetTimes(tx, tableOid);
  const block = blockOf('$2::bigint');
  await tx.execute(
    `with fills as (delete from gapfree.member_fills where target_id = $1 and key >= $2::bigint),
       above as (delete from gapfree.member_sightings where target_id = $1 and block > ${block})
     update gapfree.member_sightings set keys = array(
       select case when key < $2::bigint then key end
       from unnest(keys) with ordinality listed (key, place) order by place)
     where target_id = $1 and block = ${block}`,
    [stale.id, firstKey],
  );
}
