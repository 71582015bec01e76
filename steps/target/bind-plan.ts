import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '../../core/plan.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import { isSameName, isUnborn, type TableShape } from '../../core/table-shape.js';
import type { Session } from '../../warehouse/session.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import type { Company } from '../load/company.js';

/**
 * Gives a plan the tables that earlier loads have left, in place of those that it foresaw. A dry run
 * gets their stand-ins. Throws if one has turned out otherwise.
 */
export async function bindPlan(tx: Session, plan: Plan, { standIns }: Company): Promise<Plan> {
  async function bind(planned: TableShape): Promise<TableShape> {
    const rehearsed = plan.spec.dryRun && standIns.findLast((each) => isSameName(each, planned));
    if (!planned.foreseen) return rehearsed ? { ...planned, standIn: rehearsed.standIn } : planned;
    const found = rehearsed || (await describeTable(tx, planned));
    if (!found || !isAsForeseen(planned, found)) {
      throw new StalePlan(`${formatTableName(planned)} is not as earlier loads were to leave it.`);
    }
    return rehearsed ? { ...rehearsed, foreseen: planned.foreseen } : found;
  }
  const lookups: Plan['lookups'] = [];
  for (const lookup of plan.lookups ?? []) {
    lookups.push({ ...lookup, dimension: await bind(lookup.dimension) });
  }
  return {
    ...plan,
    shape: plan.shape && (await bind(plan.shape)),
    lookups: plan.lookups && lookups,
  };
}

function isAsForeseen(planned: TableShape, found: TableShape): boolean {
  const layout = ({ columns, primaryKey, partitionKey }: TableShape): unknown => [
    columns,
    primaryKey,
    partitionKey,
  ];
  return (
    (isUnborn(planned) || planned.oid === found.oid) &&
    isDeepStrictEqual(layout(planned), layout(found))
  );
}
