import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { mayWriteLedger } from '../../warehouse/audit/may-write.js';
import type { Database } from '../../warehouse/database.js';
import { latestKeyColumn } from '../../warehouse/ledger/loads-of-table.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import { resolveTableName } from '../../warehouse/target/resolve-name.js';
import { chooseKey } from '../planning/choose-key.js';
import { recogniseTable } from '../target/recognise-table.js';

export interface TableChoice {
  table: string;
  /** By default the column that its latest load used. */
  key?: string;
}

export async function findKeyedTable(
  db: Database,
  { table, key }: TableChoice,
): Promise<{ shape: TableShape; keyColumn: string; warnings: string[] }> {
  const name = await resolveTableName(db, table);
  const shape = await describeTable(db, name);
  if (!shape) {
    throw new GapfreeError('BAD_TABLE', `There is no table ${formatTableName(name)}.`, {
      remedy: 'Check its name, and the connection.',
    });
  }
  const warnings = (await mayWriteLedger(db)) ? await recogniseTable(db, shape) : [];
  const keyColumn = chooseKey(shape, key ?? (await latestKeyColumn(db, shape.oid))).name;
  return { shape, keyColumn, warnings: warnings.map(({ message }) => message) };
}
