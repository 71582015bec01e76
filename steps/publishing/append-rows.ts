import { assertKeysFit, firstKeyAfter, sum } from '../../core/keys.js';
import type { Plan, TargetColumn } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import { grouped } from '../../core/text.js';
import { recordKeyRanges, retireKeysFrom } from '../../warehouse/ledger/key-ranges.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import type { Session } from '../../warehouse/session.js';
import { denseMoves, stagedRows } from '../../warehouse/staging/staged-rows.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import { moveRows } from '../../warehouse/target/move-rows.js';

export interface Appending {
  ref: PlanRef;
  plan: Plan;
  tableOid: number;
  columns: readonly TargetColumn[];
  receipts: Receipt[];
}

export interface Appended {
  highestBefore: bigint | null;
  /** Null if there was no row. */
  keys: { first: bigint; last: bigint } | null;
  rows: number;
  warnings: string[];
}

/** Under the table's lock: shifts each partition to its true offset, and moves its rows. */
export async function appendRows(tx: Session, appending: Appending): Promise<Appended> {
  const { ref, plan, tableOid, columns, receipts } = appending;
  const { table, key } = plan;
  const highestBefore = await highestKey(tx, table, key.name);
  const counts = receipts.map((receipt) => receipt.rows);
  const rows = sum(counts);
  if (rows === 0) return { highestBefore, keys: null, rows, warnings: [] };

  const firstKey = firstKeyAfter(highestBefore, BigInt(plan.spec.key.start));
  const lastKey = firstKey + BigInt(rows) - 1n;
  assertKeysFit(key, formatTableName(table), firstKey, rows);

  const staged = stagedRows(columns, denseMoves(receipts, firstKey));
  const inserted = await moveRows(tx, table, key.name, columns, staged);
  await checkNewKeys(tx, table, key.name, { highestBefore, firstKey, rows, inserted });

  const retired = await retireKeysFrom(tx, tableOid, key.name, firstKey);
  const records = rows + sum(receipts.map(({ rejected }) => rejected));
  await recordKeyRanges(tx, ref, [{ firstKey, firstOrdinal: 0, records }]);
  const warnings = retired === undefined ? [] : [keysReissued(firstKey, retired)];
  return { highestBefore, keys: { first: firstKey, last: lastKey }, rows, warnings };
}

function keysReissued(first: bigint, highestRetired: bigint): string {
  return (
    `Keys ${grouped(first)} to ${grouped(highestRetired)} belonged to rows that have been deleted, ` +
    'and are being given out again. Set key.start to keep old keys unused.'
  );
}
