import { sum } from '../../core/keys.js';
import type { LoadResult } from '../../core/result.js';
import type { TableName } from '../../core/table-shape.js';
import { canAdoptIn, recountShared } from '../../warehouse/staging/shared-table.js';
import { adoptTable, awaitSoleUse } from '../../warehouse/target/adopt-table.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { appended, appendRows } from './append-rows.js';
import { keyRows } from './key-rows.js';
import type { Publishing } from './publishing.js';
import { type Written, writeTable } from './write-table.js';

/** Renames the table that the partitions share into place. Where that is not safe, inserts its rows. */
export async function publishShared(
  publishing: Publishing,
  shared: TableName,
): Promise<LoadResult> {
  const { context, tx, ref, plan, allocation, receipts } = publishing;
  const safe = (await canAdoptIn(tx, shared.schema)) && (await awaitSoleUse(tx, ref, shared));
  await recountShared(tx, shared, sum(receipts.map(({ rows }) => rows)));
  if (!safe) return writeTable(publishing, appendRows);

  const names = [plan.key, ...allocation.mapping.columns].map(({ name }) => name);
  const result = await writeTable(publishing, recordAdopted, () =>
    adoptTable(tx, shared, plan.table, names),
  );
  await context.probe('publish.adopted', ref);
  return result;
}

async function recordAdopted(publishing: Publishing): Promise<Written> {
  const { tx, plan, allocation } = publishing;
  const keyed = await keyRows(publishing, BigInt(allocation.firstKey));
  const { keys, rows } = keyed;
  if (keys) {
    await checkNewKeys(tx, plan.table, plan.key.name, {
      highestBefore: null,
      keys,
      rows,
      inserted: rows,
    });
    await keyed.record();
  }
  return appended(keyed, null, []);
}
