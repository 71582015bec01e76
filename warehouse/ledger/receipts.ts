import type { PlanRef } from '../../core/steps.js';
import type { Queryable, Session } from '../session.js';

export interface Receipt {
  partition: number;
  stagingTable: string;
  /** The planned key of its first row. */
  firstKey: string;
  rows: number;
  /** Records that were set aside, and are not among `rows`. */
  rejected: number;
  /** Rows that a transform added, and records that it dropped. */
  added: number;
  dropped: number;
}

/** Returns false if another attempt has staged the partition. The caller must then roll back. */
export async function recordReceipt(
  tx: Session,
  plan: PlanRef,
  receipt: Receipt,
): Promise<boolean> {
  const { partition, stagingTable, firstKey, rows, rejected, added, dropped } = receipt;
  const inserted = await tx.execute(
    `insert into gapfree.receipts
       (load_id, generation, partition, staging_table, first_key, rows, rejected, added, dropped)
     values ($1, $2, $3, $4, $5, $6, $7, $8, $9)
     on conflict do nothing`,
    [
      plan.loadId,
      plan.generation,
      partition,
      stagingTable,
      firstKey,
      rows,
      rejected,
      added,
      dropped,
    ],
  );
  return inserted === 1;
}

/** All of a plan's receipts in order, or only one. */
export function readReceipts(db: Queryable, plan: PlanRef, only?: number): Promise<Receipt[]> {
  return db.query(
    `select partition, staging_table as "stagingTable", first_key as "firstKey", rows::float8,
       rejected::float8, added::float8, dropped::float8
     from gapfree.receipts
     where load_id = $1 and generation = $2 and ($3::integer is null or partition = $3)
     order by partition`,
    [plan.loadId, plan.generation, only],
  );
}

export async function voidReceipts(
  tx: Session,
  plan: PlanRef,
  partitions: number[],
): Promise<void> {
  await tx.execute(
    `with rejects as (
       delete from gapfree.rejects where load_id = $1 and generation = $2 and partition = any($3))
     delete from gapfree.receipts where load_id = $1 and generation = $2 and partition = any($3)`,
    [plan.loadId, plan.generation, partitions],
  );
}
