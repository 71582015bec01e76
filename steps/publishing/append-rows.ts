import { firstKeyAfter, type KeySpan } from '../../core/keys.js';
import { grouped } from '../../core/text.js';
import { retireKeysFrom } from '../../warehouse/ledger/key-ranges.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import { moveRows } from '../../warehouse/target/move-rows.js';
import { keyRows } from './key-rows.js';
import { type Publishing, visibleColumns } from './publishing.js';

export interface Appended {
  highestBefore: bigint | null;
  /** Null if there was no row. */
  keys: KeySpan | null;
  rows: number;
  warnings: string[];
}

/** Under the table's lock: gives the rows their true keys, and moves them. */
export async function appendRows(publishing: Publishing, tableOid: number): Promise<Appended> {
  const { tx, plan, allocation } = publishing;
  const { table, key } = plan;
  const highestBefore = await highestKey(tx, table, key.name);
  const firstKey = firstKeyAfter(highestBefore, BigInt(plan.spec.key.start));
  const { query, rows, keys, record } = await keyRows(publishing, firstKey);
  if (!keys) return { highestBefore, keys, rows, warnings: [] };

  const inserted = await moveRows(tx, table, key.name, visibleColumns(allocation.mapping), query);
  await checkNewKeys(tx, table, key.name, { highestBefore, keys, rows, inserted });

  const retired = await retireKeysFrom(tx, tableOid, key.name, firstKey);
  await record();
  const warnings = retired === undefined ? [] : [keysReissued(firstKey, retired)];
  return { highestBefore, keys, rows, warnings };
}

function keysReissued(first: bigint, highestRetired: bigint): string {
  return (
    `Keys ${grouped(first)} to ${grouped(highestRetired)} belonged to rows that have been deleted, ` +
    'and are being given out again. Set key.start to keep old keys unused.'
  );
}
