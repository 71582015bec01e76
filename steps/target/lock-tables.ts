import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '../../core/plan.js';
import { addsMembers } from '../../core/planned-lookup.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import type { Session } from '../../warehouse/session.js';
import { lockTable, shareTable } from '../../warehouse/target/lock-table.js';

/**
 * Locks a load's table and its dimensions. All loads go by name, so none can deadlock with another.
 * Returns the load's own table as it is under the lock.
 */
export async function lockTables(
  tx: Session,
  { table, lookups = [] }: Pick<Plan, 'table' | 'lookups'>,
): Promise<TableShape | null> {
  const written = [table, ...lookups.filter(addsMembers).map(({ dimension }) => dimension)];
  const all: TableName[] = [table, ...lookups.map(({ dimension }) => dimension)];
  const byName = new Map(all.map((each) => [formatTableName(each), each]));
  const found = new Map<string, TableShape | null>();
  for (const [name, each] of [...byName].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const lock = written.map(formatTableName).includes(name) ? lockTable : shareTable;
    found.set(name, await lock(tx, each));
  }
  for (const { dimension } of lookups) {
    const name = formatTableName(dimension);
    if (!isDeepStrictEqual(dimension, found.get(name))) {
      throw new StalePlan(`The dimension ${name} was changed after the load was planned.`);
    }
  }
  return found.get(formatTableName(table)) ?? null;
}
