import type { KeyOrigin } from '../../core/audit.js';
import { GapfreeError } from '../../core/errors.js';
import { unknownKey } from '../../core/planned-lookup.js';
import { formatTableName } from '../../core/table-name.js';
import { findOrigin } from '../../warehouse/audit/find-origin.js';
import type { Database } from '../../warehouse/database.js';
import { hasKey } from '../../warehouse/target/read-keys.js';
import { compareSamples, isSupplanted } from '../target/compare-samples.js';
import { findKeyedTable, type TableChoice } from './find-table.js';

/** The load, file and row that a key came from. */
export async function traceKey(db: Database, choice: TableChoice, key: bigint): Promise<KeyOrigin> {
  const { shape, keyColumn } = await findKeyedTable(db, choice);
  return db.transaction(async (tx) => {
    const table = formatTableName(shape);
    const present = await hasKey(tx, shape, keyColumn, key);
    const origin = await findOrigin(tx, shape, keyColumn, key);
    const likenesses = await compareSamples(tx, shape, keyColumn, origin ? [origin.loadId] : []);
    const taken = present && [...likenesses.values()].some(isSupplanted);
    if (origin && !taken) return { table, keyColumn, key: String(key), ...origin, present };
    if (present && key === BigInt(unknownKey)) {
      throw new GapfreeError(
        'KEY_NOT_FOUND',
        `The key ${key} of ${table} is its unknown member, which comes from no file.`,
      );
    }
    throw new GapfreeError(
      'KEY_NOT_FOUND',
      present
        ? `${table} has the key ${key}, but no load issued it: another writer added that row.`
        : `${table} has no key ${key}.`,
      { remedy: "`gapfree verify` shows the table's keys and gaps." },
    );
  });
}
