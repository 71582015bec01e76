import type { KeySpec } from '../../core/key-spec.js';
import type { LoadResult } from '../../core/result.js';
import type { Session } from '../session.js';
import { asDocument } from './any-text.js';
import { recordRefilled } from './merges.js';
import { ensureTarget } from './targets.js';

/** A snapshot is a dimension load that says what all members are at one time. A mirror is such a merge. */
export type LoadKind =
  'append' | 'replace' | 'window' | 'dimension' | 'snapshot' | 'merge' | 'mirror' | 'inferred';

/** What `verify` needs to know about a load, beyond its result. */
export interface PublicationRecord {
  tableOid: number;
  kind: LoadKind;
  key: KeySpec;
  highestBefore: bigint | null;
  rowsAdded: number;
}

/** Records a published load, which also makes its files part of the table's memory. */
export async function recordPublication(
  tx: Session,
  result: LoadResult,
  { tableOid, kind, key, highestBefore, rowsAdded }: PublicationRecord,
): Promise<void> {
  const refills = highestBefore === null && rowsAdded > 0;
  if (refills && kind !== 'merge' && kind !== 'mirror') await recordRefilled(tx, tableOid);
  await tx.execute(
    `with target as (
       update gapfree.targets set publications = publications + 1 where id = $3
       returning id, publications
     )
     update gapfree.loads load
     set state = 'published', result = $2, finished_at = clock_timestamp(), key_column = $4,
         key_start = $5, highest_key_before = $6, first_key = $7, rows_added = $8, sparse = $9, kind = $10,
         target_id = target.id, publication = target.publications
     from target where load.id = $1`,
    [
      result.loadId,
      asDocument(result),
      await ensureTarget(tx, tableOid),
      result.keyColumn,
      key.start,
      highestBefore,
      result.firstKey,
      rowsAdded,
      key.strategy === 'sparse' || key.strategy === 'date',
      kind,
    ],
  );
}

/** Ends a load that leaves its table alone. */
export async function recordNoOp(tx: Session, result: LoadResult): Promise<void> {
  await tx.execute(
    `update gapfree.loads
     set state = 'published', result = $2, table_name = $3, finished_at = clock_timestamp()
     where id = $1`,
    [result.loadId, asDocument(result), result.table],
  );
}
