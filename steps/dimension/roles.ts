import { GapfreeError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { DimensionSpec } from '../../core/star-spec.js';
import { listed, quoted } from '../../core/text.js';
import { findColumn } from '../../schema/column-rules.js';
import type { Mapping } from '../../schema/mapping.js';
import type { Roles } from '../../warehouse/dimension/model.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';
import { effectiveField } from './plan-dimension.js';

/** Sorts the columns that a load fills by what the spec says of each. */
export function assignRoles(
  dimension: DimensionSpec,
  { shape }: Plan,
  mapping: Mapping,
  columns: FilledColumn[],
): Roles {
  const mapped = new Map(
    mapping.columns.filter(({ hidden }) => !hidden).map((column) => [column.name, column]),
  );
  const named = columns.map((column) => ({
    ...column,
    spelling: mapped.get(column.name)?.from ?? column.name,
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

  const naturalKey = find('naturalKey');
  const [time] = mapping.columns[mapping.needs?.[effectiveField] ?? -1]?.sources ?? [];
  const passive = named.filter((column) => {
    const { origin, sources = [] } = mapped.get(column.name) ?? {};
    return !naturalKey.includes(column) && (origin !== undefined || sources.includes(time));
  });
  const rest = named.filter((column) => !naturalKey.includes(column) && !passive.includes(column));
  const [tracked, kept] = (['history', 'fixed'] as const).map((field) =>
    dimension[field] === 'all' ? [] : find(field),
  );
  const both = tracked.find((column) => kept.includes(column));
  if (both) throw mismatch(`${quoted(both.name)} is in both history and fixed.`, 'Keep it in one.');

  const history = rest.filter((c) =>
    dimension.history === 'all' ? !kept.includes(c) : tracked.includes(c),
  );
  const fixed = rest.filter((c) =>
    dimension.fixed === 'all' ? !tracked.includes(c) : kept.includes(c),
  );
  const overwritten = rest.filter((column) => !history.includes(column) && !fixed.includes(column));
  return { naturalKey, history, overwritten, fixed, passive };
}

function mismatch(problem: string, remedy: string): GapfreeError {
  return new GapfreeError('COLUMN_MISMATCH', problem, { remedy });
}
