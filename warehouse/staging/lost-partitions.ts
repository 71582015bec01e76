import type { Receipt } from '../ledger/receipts.js';
import type { Session } from '../session.js';
import { stagingTable } from './staging-table.js';

/**
 * The partitions whose rows are not all in staging. A crash or failover of PostgreSQL empties
 * unlogged tables but keeps their receipts.
 */
export async function findLostPartitions(
  tx: Session,
  partitions: number,
  receipts: Receipt[],
  unlogged: Receipt[],
): Promise<number[]> {
  const existing = await tx.query<{ name: string }>(
    `select relname as name from pg_class
     where relnamespace = 'gapfree'::regnamespace and relname = any($1::name[])`,
    [unlogged.map((receipt) => receipt.stagingTable)],
  );
  const names = new Set(existing.map((table) => table.name));
  const recounts = unlogged
    .filter((receipt) => names.has(receipt.stagingTable))
    .map(
      ({ partition, stagingTable: name, rows }) =>
        `select ${partition} as partition from ${stagingTable(name)} having count(*) = ${rows}`,
    );
  const whole =
    recounts.length === 0
      ? []
      : await tx.query<{ partition: number }>(recounts.join(' union all '));
  const logged = receipts.filter((receipt) => !unlogged.includes(receipt));
  const intact = new Set([...logged, ...whole].map(({ partition }) => partition));
  return [...Array(partitions).keys()].filter((partition) => !intact.has(partition));
}
