import type { PlanRef } from '../../core/steps.js';
import type { Session } from '../session.js';
import { raiseMemory } from '../sql.js';
import { newStagingName, stagingTable } from './staging-table.js';

export interface Scratch {
  /** Ready for SQL. */
  table: string;
  rows: number;
}

/**
 * Keeps a query's result for the rest of a publish. It is a staging table, which clean-up drops: a
 * temporary one would need another privilege, and could not be read in parallel.
 */
export async function scratch(tx: Session, ref: PlanRef, query: string): Promise<Scratch> {
  const table = stagingTable(newStagingName(ref, 'work'));
  const rows = await tx.execute(`
    ${raiseMemory('work_mem', '64MB')};
    create unlogged table ${table} using heap with (autovacuum_enabled = off) as ${query}`);
  return { table, rows };
}

/** The same, with the rough statistics that a join to it needs. */
export async function analysedScratch(tx: Session, ref: PlanRef, query: string): Promise<Scratch> {
  const made = await scratch(tx, ref, query);
  await tx.execute(`set local default_statistics_target = 10; analyze ${made.table}`);
  return made;
}

/** Numbers a query's rows from `firstKey` in this order, with their key `k` breaking ties. */
export function numberRows(
  tx: Session,
  ref: PlanRef,
  {
    rows,
    columns,
    order,
    firstKey,
  }: { rows: string; columns: string[]; order: string[]; firstKey: bigint },
): Promise<Scratch> {
  // The frame spares a search for peers.
  const window = `order by ${[...order, 'k']} rows unbounded preceding`;
  const key = `(${firstKey - 1n}) + row_number() over (${window}) as k`;
  return scratch(tx, ref, `select ${[key, ...columns]} from (${rows}) staged`);
}
