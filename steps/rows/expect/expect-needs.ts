import type { Mapping } from '../../../columns/mapping.js';
import type { Need } from '../../../columns/needs.js';
import { columnLike, conditionNeeds } from '../../../columns/where/condition-needs.js';
import type { ExpectSpec } from '../../../core/expect-spec.js';

export const valuesField = 'expect.values';

/** The columns that `expect` reads. Naming one there does not change whether the table gets it. */
export function expectNeeds(expect: ExpectSpec = {}): Need[] {
  return [
    ...sumNeeds(expect),
    ...uniqueNeeds(expect),
    ...conditionNeeds(valuesField, expect.values, 'asUsual'),
  ];
}

/** They are staged as numeric, so that a column of floats or text has an exact sum too. */
export function sumNeeds({ sums = {} }: ExpectSpec): Need[] {
  return Object.keys(sums).map((from) => ({
    field: `expect.sums.${from}`,
    from,
    like: columnLike(from, 'numeric'),
    loaded: 'asUsual',
  }));
}

export function uniqueNeeds({ unique = [] }: ExpectSpec): Need[] {
  return [unique]
    .flat()
    .map((from, at) => ({ field: `expect.unique[${at}]`, from, loaded: 'asUsual' }));
}

/** Whether rows must carry their ordinals, so that a fault can be given its file and line. */
export function expectNeedsOrdinals({ unique, values }: ExpectSpec = {}): boolean {
  return unique !== undefined || values !== undefined;
}

/** Where a need is among the staged columns. */
export function positionOf({ needs }: Mapping, { field }: Pick<Need, 'field'>): number {
  return needs?.[field] ?? 0;
}
