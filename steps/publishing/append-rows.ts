import { firstKeyAfter } from '../../core/keys.js';
import { grouped } from '../../core/text.js';
import { retireKeysFrom } from '../../warehouse/ledger/key-ranges.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import { moveRows } from '../../warehouse/target/move-rows.js';
import { keyRows } from './key-rows.js';
import { type Publishing, visibleColumns } from './publishing.js';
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
  const { tx, plan, allocation } = publishing;
  const { table, key } = plan;
  const highestBefore = await highestKey(tx, table, key.name);
  const firstKey = firstKeyAfter(highestBefore, BigInt(plan.spec.key.start));
  const movedEarly = await moveEarly?.(firstKey);
  const { query, rows, keys, record } = await keyRows(publishing, firstKey);
  if (!keys) return { highestBefore, keys, rowsAdded: 0, warnings: [] };

  const inserted =
    movedEarly ?? (await moveRows(tx, table, key.name, visibleColumns(allocation.mapping), query));
  await checkNewKeys(tx, table, key.name, { highestBefore, keys, rows, inserted });

  const retired = await retireKeysFrom(tx, tableOid, key.name, firstKey);
  await record();
  const warnings = retired === undefined ? [] : [keysReissued(firstKey, retired)];
  return { highestBefore, keys, rowsAdded: rows, warnings };
}

function keysReissued(first: bigint, highestRetired: bigint): string {
  return (
    `Keys ${grouped(first)} to ${grouped(highestRetired)} belonged to rows that have been deleted, ` +
    'and are being given out again. Set key.start to keep old keys unused.'
  );
}
