import { findColumn } from '../../../columns/column-rules.js';
import type { Need } from '../../../columns/needs.js';
import { valueTypeOf } from '../../../columns/values/value-type.js';
import { GapfreeError } from '../../../core/errors.js';
import type { MergeSpec } from '../../../core/merge-spec.js';
import type { ParsedSpec } from '../../../core/parse-spec.js';
import { quoted } from '../../../core/text.js';
import type { MergeRoles } from '../../../warehouse/merge/model.js';
import type { FilledColumn } from '../../../warehouse/staging/staged-rows.js';
import { stagingColumn } from '../../../warehouse/staging/staging-table.js';
import type { AllocatedLoad } from '../../load/current-load.js';
import { conditionNeeds } from '../../rows/conditions.js';

export const deletedWhenField = 'merge.deletedWhen';
const latestByField = 'merge.latestBy';
const naturalKeyField = (at: number): string => `merge.naturalKey[${at}]`;

/** PostgreSQL alone knows the order of an `other` type, such as `pg_lsn`. */
const clockKinds = ['date', 'timestamp', 'integer', 'numeric', 'float', 'other'];

export function mergeNeeds({ lookups = [], columns = {} }: ParsedSpec, merge: MergeSpec): Need[] {
  const need = (field: string, from: string | undefined): Need[] =>
    from === undefined ||
    lookups.some(({ column }) => column === from) ||
    'origin' in (columns[from] ?? {})
      ? []
      : [{ field, from, loaded: 'asUsual', required: true }];
  return [
    ...[merge.naturalKey].flat().flatMap((name, at) => need(naturalKeyField(at), name)),
    ...need(latestByField, merge.latestBy),
    ...conditionNeeds(deletedWhenField, merge.deletedWhen),
  ];
}

/** Sorts the columns that a load fills by what the spec says of each. */
export function mergeRoles(
  merge: MergeSpec,
  { plan: { shape }, allocation: { mapping } }: AllocatedLoad,
  columns: FilledColumn[],
): MergeRoles {
  const mapped = ({ name }: FilledColumn) =>
    mapping.columns.find((column) => column.name === name && !column.hidden);
  const kindOf = (column: FilledColumn): string => {
    const held = shape?.columns.find(({ name }) => name === column.name);
    return (mapped(column)?.accepts ?? valueTypeOf(held ?? { baseType: column.type })).kind;
  };
  const find = (field: string, name: string): FilledColumn => {
    const staged = stagingColumn(mapping.needs?.[field] ?? -1);
    const spelled = columns.map((column) => ({ name: column.name, spelling: column.name, column }));
    const found =
      columns.find((column) => column.name === name) ??
      columns.find((column) => column.staged === staged) ??
      findColumn(name, spelled)?.column;
    if (found) return found;
    throw new GapfreeError(
      'COLUMN_MISMATCH',
      `${field} names ${quoted(name)}, which this load does not put in the table.`,
      {
        remedy:
          'Later merges need it there. Do not exclude it; newColumns: add makes one that is missing.',
      },
    );
  };

  const named = [merge.naturalKey].flat().map((name, at) => find(naturalKeyField(at), name));
  const order = [...(shape?.columns ?? []), ...columns].map(({ name }) => name);
  const naturalKey = [...new Set(named)]
    .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name))
    .map((column) => ({ ...column, kind: kindOf(column) }));
  const clock = merge.latestBy === undefined ? undefined : find(latestByField, merge.latestBy);
  if (clock && !clockKinds.includes(kindOf(clock))) throw noClock(clock);
  const others = columns.filter((column) => !named.includes(column));
  const origins = others.filter((column) => column !== clock && mapped(column)?.origin);
  const compared = others.filter((column) => !origins.includes(column));
  return { naturalKey, compared, origins, clock };
}

function noClock({ name, type }: FilledColumn): GapfreeError {
  return new GapfreeError(
    'COLUMN_MISMATCH',
    `${latestByField} names ${quoted(name)}, which is ${type}, and so cannot tell which row is later.`,
    {
      where: { column: name },
      remedy:
        'It must be a date, a timestamp or a number. For a new table, give it a type in columns. ' +
        'In an existing one, alter its type.',
    },
  );
}
