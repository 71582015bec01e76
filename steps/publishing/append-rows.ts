import { firstKeyAfter } from '../../core/keys.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import { moveRows } from '../../warehouse/target/move-rows.js';
import { assertReplacementHasRows, removeOldRows } from '../corrections/replace-rows.js';
import { type KeyedRows, keyRows } from './key-rows.js';
import type { Publishing } from './publishing.js';
import { reissueKeys } from './reissue-keys.js';
import type { Written } from './write-table.js';

/**
 * Under the table's lock: gives the rows their true keys, and moves them. `moveEarly` takes over the
 * moving, and says how many rows it inserted.
 */
export async function appendRows(
  publishing: Publishing,
  tableOid: number,
  moveEarly?: (firstKey: bigint) => Promise<number>,
): Promise<Written> {
  const { tx, plan } = publishing;
  const { table, key } = plan;
  const rowsRemoved = await removeOldRows(publishing);
  const highestBefore = await highestKey(tx, table, key.name);
  const firstKey = firstKeyAfter(highestBefore, BigInt(plan.spec.key.start));
  const movedEarly = await moveEarly?.(firstKey);
  const keyed = await keyRows(publishing, firstKey);
  const { query, columns, rows, keys } = keyed;
  assertReplacementHasRows(plan, rows);
  if (!keys) return { ...appended(keyed, highestBefore, []), rowsRemoved };

  const warnings = await reissueKeys(publishing, tableOid, firstKey, keys.last);
  const inserted = movedEarly ?? (await moveRows(tx, table, key.name, columns, query));
  await checkNewKeys(tx, table, key.name, { highestBefore, keys, rows, inserted });
  await keyed.record();
  return { ...appended(keyed, highestBefore, warnings), rowsRemoved };
}

export function appended(
  { keys, rows, rejected, lookups, warnings: earlier = [] }: KeyedRows,
  highestBefore: bigint | null,
  warnings: string[],
): Written {
  const counts = { inserted: rows, updated: 0, unchanged: 0, rejected };
  return { highestBefore, keys, rows: counts, lookups, warnings: [...earlier, ...warnings] };
}
