import type { MappingInput } from '../../columns/mapping.js';
import type { Need } from '../../columns/needs.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { Plan, TargetColumn } from '../../core/plan.js';
import { RejectBudget } from '../load/reject-budget.js';
import { dateKeyNeeds } from '../rows/date-keys.js';
import { expectNeeds, expectNeedsOrdinals } from '../rows/expect/expect-needs.js';
import { sortField } from '../rows/insert-rows.js';
import { lookupColumns, lookupNeeds, lookupsNeedOrdinals } from '../rows/lookups/lookup-needs.js';
import { appendMode } from './append.js';
import { dimensionMode } from './dimension/dimension.js';
import { mergeMode } from './merge/merge.js';
import type { Mode } from './mode.js';
import { replaceMode } from './replace.js';

const modes: Record<ParsedSpec['mode'], (spec: ParsedSpec) => Mode> = {
  append: appendMode,
  replace: replaceMode,
  merge: mergeMode,
  dimension: dimensionMode,
};

export function modeOf(spec: ParsedSpec): Mode {
  return modes[spec.mode](spec);
}

/** The columns of the table that publish fills by itself. */
export function filledColumns(plan: Plan): TargetColumn[] {
  return [...(modeOf(plan.spec).needs?.(plan).filled ?? []), ...lookupColumns(plan)];
}

/** What publish must find in staging, apart from the table's columns. */
export function publishNeeds(
  plan: Plan,
): Pick<MappingInput, 'needs' | 'filled' | 'traced' | 'mayLack'> {
  const { key, transform, where, expect } = plan.spec;
  const ofMode = modeOf(plan.spec).needs?.(plan);
  // A row without a date is set aside only in publish.
  const mayLackPartition = plan.spec.partitionBy && RejectBudget.tolerates(plan.spec);
  const toSortBy = (key.orderBy ?? []).map(
    ({ column }, at): Need => ({ field: sortField(at), from: column, loaded: 'asUsual' }),
  );
  const mayLack = ofMode?.mayLack;
  const toLookUp = lookupNeeds(plan, mayLack?.values ?? false);
  return {
    needs: [
      ...toSortBy,
      ...dateKeyNeeds(plan),
      ...(ofMode?.staged ?? []),
      ...toLookUp,
      ...expectNeeds(expect),
    ],
    mayLack,
    filled: filledColumns(plan).map(({ name }) => name),
    traced:
      toSortBy.length > 0 ||
      key.fromDate !== undefined ||
      mayLackPartition ||
      transform !== undefined ||
      where !== undefined ||
      expectNeedsOrdinals(expect) ||
      ofMode?.traced ||
      lookupsNeedOrdinals(plan) ||
      // A dry run keeps too few rejects to work out the ordinal of a row that breaks a constraint.
      (plan.spec.dryRun && plan.shape !== null),
  };
}
