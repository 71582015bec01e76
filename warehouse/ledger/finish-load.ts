import type { LoadResult } from '../../core/result.js';
import type { Session } from '../session.js';

/** Records a published load, which also makes its files part of the table's memory. */
export async function recordPublication(
  tx: Session,
  result: LoadResult,
  tableOid: number,
  highestKeyBefore: bigint | null,
): Promise<void> {
  await tx.execute(
    `with target as (
       insert into gapfree.targets as target (relation, publications) values ($3::oid, 1)
       on conflict (relation) do update set publications = target.publications + 1
       returning id, publications
     )
     update gapfree.loads load
     set state = 'published', result = $2, finished_at = clock_timestamp(), key_column = $4,
         highest_key_before = $5, target_id = target.id, publication = target.publications
     from target where load.id = $1`,
    [result.loadId, JSON.stringify(result), tableOid, result.keyColumn, highestKeyBefore],
  );
}

/** Ends a load that leaves its table alone. */
export async function recordNoOp(tx: Session, result: LoadResult): Promise<void> {
  await tx.execute(
    `update gapfree.loads
     set state = 'published', result = $2, table_name = $3, finished_at = clock_timestamp()
     where id = $1`,
    [result.loadId, JSON.stringify(result), result.table],
  );
}
