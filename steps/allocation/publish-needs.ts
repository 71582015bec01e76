import type { Plan, TargetColumn } from '../../core/plan.js';
import type { MappingInput } from '../../schema/mapping.js';
import type { Need } from '../../schema/needs.js';
import { validityColumns } from '../../warehouse/dimension/validity.js';
import { dimensionNeeds } from '../dimension/plan-dimension.js';
import { lookupNeeds, lookupsNeedOrdinals } from '../lookups/lookup-needs.js';

export const sortField = (at: number): string => `key.orderBy[${at}]`;

/** The columns of the table that publish fills by itself. */
export function filledColumns(plan: Plan): TargetColumn[] {
  const columns: TargetColumn[] = [];
  const validity = plan.dimension?.validity;
  if (validity) columns.push(...validityColumns(validity));
  for (const { column, added } of plan.lookups ?? [])
    columns.push({ name: column, type: 'bigint', added });
  return columns;
}

/** What publish must find in staging beside the table's columns. */
export function publishNeeds(plan: Plan): Pick<MappingInput, 'needs' | 'filled' | 'traced'> {
  const { spec } = plan;
  const { orderBy = [] } = spec.key;
  const needs = orderBy.map(
    ({ column }, at): Need => ({ field: sortField(at), from: column, loaded: 'asUsual' }),
  );
  needs.push(...dimensionNeeds(plan));
  let traced = orderBy.length > 0 || spec.transform !== undefined;
  traced ||= spec.mode === 'dimension';
  needs.push(...lookupNeeds(plan));
  traced ||= lookupsNeedOrdinals(plan);
  return { needs, filled: filledColumns(plan).map(({ name }) => name), traced };
}
