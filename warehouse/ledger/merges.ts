import type { Queryable, Session } from '../session.js';
import { ensureTarget } from './targets.js';

/** The columns that a table is merged by. Tombstones hold only for the same ones. */
export interface MergeBasis {
  /** In the table's order. */
  naturalKey: string[];
  latestBy: string | null;
}

export interface RecordedMerge extends MergeBasis {
  id: string;
  /** The table had rows after its latest merge. */
  leftRows: boolean;
  hasTombstones: boolean;
}

export function recallMerges(db: Queryable, tableOid: number): Promise<RecordedMerge[]> {
  return db.query(
    `select merges.id::text, natural_key as "naturalKey", latest_by as "latestBy", left_rows as "leftRows",
       (select absent from gapfree.tombstones where merge_id = merges.id order by digest limit 1)
         is not null as "hasTombstones"
     from gapfree.merges join gapfree.targets target on target.id = target_id
     where relation = $1::oid order by merges.id desc`,
    [tableOid],
  );
}

/** Returns the id for its tombstones. `known` is the id that the basis has, perhaps under older names. */
export async function recordMerge(
  tx: Session,
  tableOid: number,
  { naturalKey, latestBy }: MergeBasis,
  { known, leftRows }: { known?: string; leftRows: boolean },
): Promise<string> {
  const targetId = await ensureTarget(tx, tableOid);
  const [{ id }] = await tx.query<{ id: string }>(
    known
      ? 'update gapfree.merges set natural_key = $2, latest_by = $3 where id = $1 returning id'
      : 'insert into gapfree.merges (target_id, natural_key, latest_by) values ($1, $2, $3) returning id',
    [known ?? targetId, naturalKey, latestBy],
  );
  await tx.execute(
    'update gapfree.merges set left_rows = $2 where target_id = $1 and left_rows <> $2',
    [targetId, leftRows],
  );
  return id;
}

/** For rows that enter an empty table, other than by a merge. The next merge will not find it empty. */
export async function recordRefilled(tx: Session, tableOid: number): Promise<void> {
  const merges = await recallMerges(tx, tableOid);
  if (merges.length === 0) return;
  if (merges.some(({ leftRows }) => leftRows)) return forgetMerges(tx, tableOid);
  await tx.execute('update gapfree.merges set left_rows = true where id = any($1)', [
    merges.map(({ id }) => id),
  ]);
}

/** For a table that has lost all its rows, other than by a merge. */
export async function forgetMerges(tx: Session, tableOid: number): Promise<void> {
  await tx.execute(
    `with target as (select id from gapfree.targets where relation = $1::oid),
     forgotten as (delete from gapfree.merges where target_id in (table target) returning id),
     holes as (
       delete from gapfree.deletions
       where load_id in (select id from gapfree.loads where target_id in (table target)))
     delete from gapfree.tombstones where merge_id = any(array(table forgotten))`,
    [tableOid],
  );
}
