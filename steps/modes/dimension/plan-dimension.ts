import type { Need } from '../../../columns/needs.js';
import type { Plan, TargetColumn } from '../../../core/plan.js';
import { type DimensionSpec, effectiveColumn, isDated } from '../../../core/star-spec.js';
import type { TableShape } from '../../../core/table-shape.js';
import {
  hasUsualValidity,
  resolveValidity,
  validityColumns,
  zonedTime,
} from '../../../warehouse/dimension/validity.js';
import { recallSnapshots } from '../../../warehouse/ledger/snapshots.js';
import { recallDimension } from '../../../warehouse/ledger/targets.js';
import type { Queryable } from '../../../warehouse/session.js';
import { conditionNeeds } from '../../rows/conditions.js';

export const effectiveField = 'dimension.effectiveAt';
export const deletedField = 'dimension.deletedWhen';

/** A table that keeps versions goes on doing so, also in a load that only overwrites. */
export async function planDimension(
  db: Queryable,
  dimension: DimensionSpec,
  shape: TableShape | null,
): Promise<Plan['dimension']> {
  const recorded = shape && (await recallDimension(db, shape));
  const given = dimension.validity ?? recorded?.validity ?? undefined;
  const versioned =
    given !== undefined ||
    [dimension.history ?? []].flat().length > 0 ||
    dimension.onAbsent === 'close' ||
    dimension.onLate === 'splice' ||
    dimension.deletedWhen !== undefined ||
    (shape !== null &&
      !recorded &&
      hasUsualValidity(shape) &&
      shape.columns.some(({ name }) => name === 'is_current'));
  const snapshots = shape && isDated(dimension) ? await recallSnapshots(db, shape.oid) : [];
  return {
    validity: versioned ? resolveValidity(shape, given) : null,
    snapshotsSeen: snapshots.length,
  };
}

export function dimensionNeeds({ spec, dimension }: Plan, given: DimensionSpec): Need[] {
  const needs = [given.naturalKey]
    .flat()
    .filter((name) => !spec.lookups?.some(({ column }) => column === name))
    .map(
      (from, at): Need => ({
        field: `dimension.naturalKey[${at}]`,
        from,
        loaded: 'asUsual',
        required: true,
      }),
    );
  needs.push(...conditionNeeds(deletedField, given.deletedWhen));
  const from = effectiveColumn(given);
  if (!from) return needs;
  // Times that the table could not hold are bad rows, and are not cut.
  const type = dimension?.validity?.timeType ?? zonedTime;
  const like = {
    name: from,
    type,
    baseType: type,
    notNull: true,
    hasDefault: false,
    generated: false,
  };
  // Without versions, the column itself says how recent a member's values are.
  const asClock = spec.newColumns === 'add' ? 'asUsual' : 'unlessTableLacksIt';
  const loaded = dimension?.validity ? 'ifTableHasIt' : asClock;
  return [...needs, { field: effectiveField, from, like, loaded, required: true }];
}

export function ownColumns({ dimension }: Plan): TargetColumn[] {
  return dimension?.validity ? validityColumns(dimension.validity) : [];
}
