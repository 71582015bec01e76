import { findColumn } from '../../../columns/column-rules.js';
import type { Mapping } from '../../../columns/mapping.js';
import { GapfreeError } from '../../../core/errors.js';
import type { Plan } from '../../../core/plan.js';
import type { DimensionSpec } from '../../../core/star-spec.js';
import { listed, quoted } from '../../../core/text.js';
import type { Roles } from '../../../warehouse/dimension/model.js';
import type { FilledColumn } from '../../../warehouse/staging/staged-rows.js';
import { effectiveField } from './plan-dimension.js';

/** Sorts the columns that a load fills by what the spec says of each. */
export function assignRoles(
  dimension: DimensionSpec,
  { shape, dimension: planned }: Plan,
  mapping: Mapping,
  columns: FilledColumn[],
): Roles {
  const mapped = new Map(
    mapping.columns.filter(({ hidden }) => !hidden).map((column) => [column.name, column]),
  );
  const named = columns.map((column) => ({
    ...column,
    spelling: mapped.get(column.name)?.from ?? column.name,
    isOrigin: mapped.get(column.name)?.origin !== undefined,
  }));
  const inTable = shape?.columns.map(({ name }) => ({ name, spelling: name })) ?? [];
  const find = (field: 'naturalKey' | 'history' | 'fixed'): FilledColumn[] => [
    ...new Set(
      [dimension[field] ?? []].flat().flatMap((name) => {
        const column = named.find((column) => column.name === name) ?? findColumn(name, named);
        // A source may bring only some of a member's columns.
        if (column || (field !== 'naturalKey' && findColumn(name, inTable))) return column ?? [];
        throw mismatch(
          `dimension.${field} names ${quoted(name)}, which this load does not fill.`,
          `Name one of ${listed(
            named.map(({ name }) => quoted(name)),
            20,
          )}.`,
        );
      }),
    ),
  ];

  const baseTypeOf = ({ name, type }: FilledColumn): string =>
    shape?.columns.find((column) => column.name === name)?.baseType ?? type;

  const naturalKey = find('naturalKey');
  const [time] = mapping.columns[mapping.needs?.[effectiveField] ?? -1]?.sources ?? [];
  const isTime = ({ name }: FilledColumn): boolean =>
    mapped.get(name)?.sources.includes(time) ?? false;
  const [tracked, kept] = (['history', 'fixed'] as const).map((field) =>
    dimension[field] === 'all' ? [] : find(field),
  );
  const both = tracked.find((column) => kept.includes(column));
  if (both) throw mismatch(`${quoted(both.name)} is in both history and fixed.`, 'Keep it in one.');

  const others = named.filter((column) => !naturalKey.includes(column));
  const passive = others.filter((c) => (c.isOrigin || isTime(c)) && !kept.includes(c));
  const rest = others.filter((column) => !passive.includes(column));
  const history = rest.filter((c) =>
    dimension.history === 'all' ? !kept.includes(c) : tracked.includes(c),
  );
  const fixed = rest.filter((c) =>
    dimension.fixed === 'all' ? !tracked.includes(c) : kept.includes(c),
  );
  const overwritten = rest.filter((column) => !history.includes(column) && !fixed.includes(column));
  const roles = { naturalKey, history, overwritten, fixed, passive };
  if (planned?.validity || overwritten.length === 0) return roles;

  // It moves on even when no value changes, or a row from in between would pass for a newer one.
  const clock = passive.find((c) => isTime(c) && /^(date|timestamp[^[]*)$/.test(baseTypeOf(c)));
  if (!clock) return roles;
  return {
    ...roles,
    clock,
    overwritten: [...overwritten, clock],
    passive: passive.filter((column) => column !== clock),
  };
}

function mismatch(problem: string, remedy: string): GapfreeError {
  return new GapfreeError('COLUMN_MISMATCH', problem, { remedy });
}
