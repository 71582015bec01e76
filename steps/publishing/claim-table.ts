import type { Plan, TargetColumn } from '../../core/plan.js';
import { StalePlan } from '../../core/steps.js';
import { fileTakenSince } from '../../warehouse/ledger/file-memory.js';
import type { Session } from '../../warehouse/session.js';
import { addColumns } from '../../warehouse/target/add-columns.js';
import { createTable } from '../../warehouse/target/create-table.js';
import { lockTables } from '../lookups/lock-tables.js';
import { assertSameTable } from '../same-table.js';

/** Locks the table, or creates it, and checks that the plan still holds. Returns its oid. */
export async function claimTable(
  tx: Session,
  loadId: string,
  plan: Plan,
  columns: readonly TargetColumn[],
  create = (): Promise<number> => createTable(tx, plan.table, plan.key.name, columns),
): Promise<number> {
  const shape = await lockTables(tx, plan);
  assertSameTable(plan, shape);
  if (!shape) return create();

  const remembers = plan.spec.mode === 'append' && !plan.spec.reload;
  if (remembers && (await fileTakenSince(tx, loadId, shape.oid, plan.publicationsSeen))) {
    throw new StalePlan('Another load has published one of these files.');
  }
  await addColumns(
    tx,
    plan.table,
    columns.filter(({ added }) => added),
  );
  return shape.oid;
}
