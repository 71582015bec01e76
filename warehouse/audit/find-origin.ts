import type { KeyOrigin } from '../../core/audit.js';
import type { TableShape } from '../../core/table-shape.js';
import { unspelled } from '../ledger/any-text.js';
import { loadsOfKey } from '../ledger/loads-of-table.js';
import type { Queryable } from '../session.js';
import { isoTime } from '../sql.js';

type Origin = Pick<
  KeyOrigin,
  'loadId' | 'publishedAt' | 'file' | 'loadedAs' | 'row' | 'pairedWith' | 'inferred'
>;

/** The record that a key was last given to, unless the ledger has retired the key or removed its row. */
export async function findOrigin(
  db: Queryable,
  table: TableShape,
  keyColumn: string,
  key: bigint,
): Promise<Origin | undefined> {
  const rows = await db.query<Origin>(
    `select file.load_id as "loadId", parent_id is not null as inferred, ${isoTime('finished_at')} as "publishedAt", path as file,
       nullif(loaded_as, path) as "loadedAs",
       (ordinal - file.first_ordinal + 1)::float8 as row
     from (${loadsOfKey}) load
     join gapfree.key_ranges range on range.load_id = load.id
       and $3::numeric between range.first_key and live_until and not removed @> $3::numeric
     cross join lateral (
       select case when ordinals is null then range.first_ordinal + $3 - range.first_key
                   else ordinals[$3 - range.first_key + 1] end as ordinal) record
     join gapfree.files file on file.load_id = coalesce(parent_id, load.id)
       and ordinal >= file.first_ordinal and ordinal < file.first_ordinal + records
     order by publication desc, position limit 2`,
    [table.oid, keyColumn, key],
  );
  const [found, next] = rows.map((row) => ({ ...row, file: unspelled(row.file) }));
  if (!found) return undefined;
  const { inferred, loadedAs, ...place } = found;
  const origin = {
    ...place,
    ...(inferred && { inferred }),
    ...(loadedAs && { loadedAs: unspelled(loadedAs) }),
  };
  // Only in a load of pairs do two files hold one ordinal.
  if (!next || next.loadId !== origin.loadId) return origin;
  return { ...origin, pairedWith: { file: next.file, row: next.row } };
}
