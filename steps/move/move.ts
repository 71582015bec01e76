import type { Receipt } from '../../warehouse/ledger/receipts.js';
import { createTable } from '../../warehouse/target/create-table.js';
import type { MissingPartition, PartitionLayout } from '../../warehouse/target/partitions.js';
import type { PublishJob } from '../load/current-load.js';
import { partitioningOf } from './partitioning.js';

/** How a load's rows enter its table. */
export interface Move {
  /** Makes the table, if the plan has none. Returns its oid. */
  createTable(): Promise<number>;
  /** Under the table's lock: resolves once every partition is at hand. */
  deliver(): Promise<Delivery>;
}

export interface Delivery {
  receipts: readonly Receipt[];
  /** Set if the rows are in the table already, with their true keys. */
  inPlace?: { highestBefore: bigint | null; rows: number };
  attached?: Attached;
}

/** The partitions in which the rows have arrived, and the table's layout before. */
export interface Attached {
  layout: PartitionLayout;
  partitions: (MissingPartition & { name: string })[];
}

/** The ordinary way. The rows wait in staging until the mode has them inserted. */
export function insert({ tx, plan, columns }: PublishJob, receipts: readonly Receipt[]): Move {
  return {
    createTable: () =>
      createTable(tx, plan.table, plan.key.name, columns, partitioningOf(plan, columns)?.column),
    deliver: async () => ({ receipts }),
  };
}
