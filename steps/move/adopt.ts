import { sum } from '../../core/keys.js';
import type { TableName } from '../../core/table-shape.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import { canAdoptIn, recountAdoptable } from '../../warehouse/staging/adoptable-table.js';
import { adoptTable, awaitSoleUse } from '../../warehouse/target/adopt-table.js';
import type { PublishJob } from '../load/current-load.js';
import type { Move } from './move.js';
import { insert } from './move.js';

/** Renames the table that all partitions have filled into place. Where that is not safe, inserts its rows. */
export async function adopt(
  job: PublishJob,
  receipts: readonly Receipt[],
  adoptable: TableName,
): Promise<Move> {
  const { context, tx, ref, plan, columns } = job;
  const rows = sum(receipts.map((receipt) => receipt.rows));
  const safe = (await canAdoptIn(tx, adoptable.schema)) && (await awaitSoleUse(tx, ref, adoptable));
  await recountAdoptable(tx, adoptable, rows);
  if (!safe) return insert(job, receipts);
  return {
    async createTable() {
      const names = [plan.key, ...columns].map(({ name }) => name);
      const oid = await adoptTable(tx, adoptable, plan.table, names);
      await context.probe('publish.adopted', ref);
      return oid;
    },
    deliver: async () => ({ receipts, inPlace: { highestBefore: null, rows } }),
  };
}
