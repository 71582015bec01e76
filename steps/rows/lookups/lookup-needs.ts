import type { Need } from '../../../columns/needs.js';
import type { Plan, TargetColumn } from '../../../core/plan.js';
import type { TableColumn } from '../../../core/table-shape.js';
import { zonedTime } from '../../../warehouse/dimension/validity.js';

export const matchField = (at: number, name: string): string => `lookups[${at}].match.${name}`;
export const asOfField = (at: number): string => `lookups[${at}].asOf`;

const plain = { notNull: false, hasDefault: false, generated: false };

export function lookupNeeds({ lookups = [] }: Plan): Need[] {
  return lookups.flatMap(({ match, asOf, onMissing, validity, required }, at) => {
    // A NULL to match would give a NULL key.
    const needsValues = required && onMissing !== 'unknown';
    const needs = match.map(({ column: { name, baseType, labels }, from }) => {
      // A value too long for the dimension is simply missing, unless it would have to be added.
      const anyLength = onMissing !== 'infer' && baseType.startsWith('character varying');
      const type = anyLength && !baseType.endsWith(']') ? 'text' : baseType;
      const takesDay = type === 'date';
      return { ...need(matchField(at, name), from, type, labels), required: needsValues, takesDay };
    });
    if (asOf === undefined) return needs;
    const time = need(asOfField(at), asOf, zonedTime);
    return [...needs, { ...time, required: needsValues && validity !== null }];
  });
}

/** Whether rows must carry their ordinals. A dry run keeps too few rejects to work them out. */
export function lookupsNeedOrdinals({ spec, lookups = [] }: Plan): boolean {
  return lookups.some(({ onMissing }) => onMissing === 'reject' || spec.dryRun);
}

function need(field: string, from: string, type: string, labels?: string[]): Need {
  const like: TableColumn = { ...plain, name: from, type, baseType: type, labels };
  return { field, from, like, loaded: 'unlessTableLacksIt' };
}

export function lookupColumns({ lookups = [] }: Plan): TargetColumn[] {
  return lookups.map(({ column, added }) => ({ name: column, type: 'bigint', added }));
}
