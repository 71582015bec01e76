import type { Mapping } from '../../columns/mapping.js';
import type { Plan } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import { ifDropped } from '../../warehouse/database-errors.js';
import type { Session } from '../../warehouse/session.js';
import { canAdoptIn, newAdoptableName } from '../../warehouse/staging/adoptable-table.js';
import { createAttachableAhead } from '../../warehouse/target/attachable-table.js';
import {
  blueprintOfNewTable,
  dependsOnSession,
  readBlueprint,
} from '../../warehouse/target/blueprint.js';
import { takesRowsInParts } from '../../warehouse/target/check-keys.js';
import { createDetached } from '../../warehouse/target/partitions-attach.js';
import type { AllocatedLoad, Attachable } from '../load/current-load.js';
import { partitioningOf } from '../move/partitioning.js';
import { suitsAttaching } from './shortcuts.js';

/** Undefined unless partitions that are built aside would be those that an insert fills. */
export async function planAttaching(
  tx: Session,
  ref: PlanRef,
  plan: Plan,
  mapping: Mapping,
): Promise<Attachable | undefined> {
  const { table, key, shape } = plan;
  const partitioning = suitsAttaching(plan, mapping) && partitioningOf(plan, mapping.columns);
  if (!partitioning || !(await canAdoptIn(tx, table.schema))) return undefined;
  const attachable = { table: newAdoptableName(ref, table), partitioning };
  if (!shape)
    return { ...attachable, blueprint: blueprintOfNewTable([key.name, partitioning.column]) };

  const blueprint = await readBlueprint(tx, table);
  const filled = [key, ...mapping.columns].map(({ name }) => name);
  const alike =
    (await takesRowsInParts(tx, table).catch(ifDropped)) &&
    !(await dependsOnSession(tx, table, filled));
  return alike ? { ...attachable, blueprint } : undefined;
}

export async function createAttachable(
  tx: Session,
  { plan, allocation: { attachable, mapping } }: AllocatedLoad,
): Promise<void> {
  if (!attachable) return;
  const { table, partitioning } = attachable;
  await (plan.shape
    ? createDetached(tx, plan.table, table, partitioning.column).catch(ifDropped)
    : createAttachableAhead(tx, table, partitioning, plan.key.name, mapping.columns));
}
