import type { Plan } from '../../core/plan.js';
import type { MappingInput } from '../../schema/mapping.js';
import type { Need } from '../../schema/needs.js';

export const sortField = (at: number): string => `key.orderBy[${at}]`;

/** What publish must find in staging beside the table's columns, and what it fills by itself. */
export function publishNeeds({ spec }: Plan): Pick<MappingInput, 'needs' | 'filled' | 'traced'> {
  const { orderBy = [] } = spec.key;
  const needs = orderBy.map(
    ({ column }, at): Need => ({ field: sortField(at), from: column, loaded: 'asUsual' }),
  );
  return { needs, traced: orderBy.length > 0 || 'transform' in spec };
}
