import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '../../core/plan.js';
import { addsMembers } from '../../core/planned-lookup.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import type { Session } from '../../warehouse/session.js';
import { lockTable, shareTable } from '../../warehouse/target/lock-table.js';

type Tables = Pick<Plan, 'table' | 'lookups'>;

export interface TableLock {
  table: TableName;
  /** The place of the first load that needs it. */
  load: number;
  take(tx: Session): Promise<TableShape | null>;
}

/** The locks on these loads' tables and dimensions. All go by name, so no load can deadlock with another. */
export function locksOf(loads: Tables[]): TableLock[] {
  const needs = new Map<string, { table: TableName; load: number; writes: boolean }>();
  function need(table: TableName, load: number, writes: boolean): void {
    const known = needs.get(formatTableName(table));
    if (known) known.writes ||= writes;
    else needs.set(formatTableName(table), { table, load, writes });
  }
  for (const [load, { table, lookups = [] }] of loads.entries()) {
    need(table, load, true);
    for (const lookup of lookups) need(lookup.dimension, load, addsMembers(lookup));
  }
  return [...needs]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { table, load, writes }]) => ({
      table,
      load,
      take: (tx) => (writes ? lockTable : shareTable)(tx, table),
    }));
}

/** Locks a load's table and its dimensions. Returns its own table as it is under the lock. */
export async function lockTables(tx: Session, load: Tables): Promise<TableShape | null> {
  const { table, lookups = [] } = load;
  const found = new Map<string, TableShape | null>();
  for (const lock of locksOf([load])) found.set(formatTableName(lock.table), await lock.take(tx));
  for (const { dimension } of lookups) {
    const name = formatTableName(dimension);
    if (!isDeepStrictEqual(dimension, found.get(name))) {
      throw new StalePlan(`The dimension ${name} was changed after the load was planned.`);
    }
  }
  return found.get(formatTableName(table)) ?? null;
}
