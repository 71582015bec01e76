import type { Mapping } from '../../../columns/mapping.js';
import type { Need } from '../../../columns/needs.js';
import type { Plan, TargetColumn } from '../../../core/plan.js';
import type { PlannedLookup } from '../../../core/planned-lookup.js';
import type { TableColumn } from '../../../core/table-shape.js';
import { zonedTime } from '../../../warehouse/dimension/validity.js';

export const matchField = (at: number, name: string): string => `lookups[${at}].match.${name}`;
export const asOfField = (at: number): string => `lookups[${at}].asOf`;

const plain = { notNull: false, hasDefault: false, generated: false };

/** `someDelete` says that rows may only delete their match, and so have nothing to look up. */
export function lookupNeeds({ shape, lookups = [] }: Plan, someDelete = false): Need[] {
  return lookups.flatMap(({ match, asOf, onMissing, validity, required, identifies }, at) => {
    const mayBeAbsent = someDelete && !identifies && shape !== null;
    // A NULL to match would give a NULL key.
    const needsValues = required && onMissing !== 'unknown' && !someDelete;
    const needs = match.map(({ column: { name, baseType, labels }, from }) => {
      // A value too long for the dimension is simply missing, unless it would have to be added.
      const anyLength = onMissing !== 'infer' && baseType.startsWith('character varying');
      const type = anyLength && !baseType.endsWith(']') ? 'text' : baseType;
      const takesDay = type === 'date';
      const staged = need(matchField(at, name), from, type, labels);
      return { ...staged, required: needsValues, takesDay, mayBeAbsent };
    });
    if (asOf === undefined) return needs;
    const time = need(asOfField(at), asOf, zonedTime);
    return [...needs, { ...time, required: needsValues && validity !== null, mayBeAbsent }];
  });
}

/** The source columns of a lookup that the source lacks. */
export function absentColumns(
  mapping: Mapping,
  { match, asOf }: PlannedLookup,
  at: number,
): string[] {
  const wanted = match.map(({ column, from }) => [matchField(at, column.name), from]);
  if (asOf !== undefined) wanted.push([asOfField(at), asOf]);
  return wanted.flatMap(([field, from]) => (mapping.needs?.[field] === undefined ? [from] : []));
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
