import type { TableName } from '../../core/table-shape.js';
import type { Database } from '../database.js';
import { qualified } from '../sql.js';
import { ifDropped } from './lock-table.js';

export function isEmpty(db: Database, table: TableName): Promise<boolean> {
  return db.transaction(
    async (tx) =>
      (await tx.execute(`select from ${qualified(table)} limit 1`).catch(ifDropped)) === 0,
  );
}
