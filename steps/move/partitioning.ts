import { findColumn } from '../../columns/column-rules.js';
import { cutToBytes } from '../../columns/names.js';
import { valueTypeOf } from '../../columns/values/value-type.js';
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Plan, TargetColumn } from '../../core/plan.js';
import { closest } from '../../core/suggest.js';
import type { TableName } from '../../core/table-shape.js';
import { listed, quoted } from '../../core/text.js';
import type { Queryable } from '../../warehouse/session.js';
import type { IndexRecipe } from '../../warehouse/target/blueprint.js';
import { isNameTaken, type Partitioning } from '../../warehouse/target/partitions.js';

export function findPartitionColumn<Column extends { name: string }>(
  name: string,
  columns: readonly Column[],
): Column | undefined {
  const spelt = columns.map((column) => ({ column, name: column.name, spelling: column.name }));
  return findColumn(name, spelt)?.column;
}

/** What `partitionBy` means for a load that fills these columns. Throws unless it names a time among them. */
export function partitioningOf(
  { spec, table, shape }: Plan,
  filled: readonly TargetColumn[],
): Partitioning | undefined {
  if (!spec.partitionBy) return undefined;
  const { per, column: named } = spec.partitionBy;
  const column = findPartitionColumn(named, filled);
  if (!column) {
    // A source that only updates may lack it. Only a default could then lead to a new partition.
    if (findPartitionColumn(named, shape?.columns ?? [])?.hasDefault === false) return undefined;
    throw notFilled(named, filled);
  }
  const existing = shape?.columns.find(({ name }) => name === column.name);
  const holds = valueTypeOf(existing ?? { baseType: column.type });
  const common = { table, column: column.name, per, zone: 'UTC' };
  if (holds.kind === 'date') return { ...common, type: 'date' };
  if (holds.kind !== 'timestamp') throw notATime(column, existing !== undefined);
  if (!holds.zoned) return { ...common, type: 'timestamp' };
  const zones = [...new Set(spec.sources.flatMap(({ options }) => options.timeZone ?? []))];
  return { ...common, type: 'timestamptz', zone: zones.length === 1 ? zones[0] : 'UTC' };
}

/** A free name such as `sales_2031_03`. Only the table's part is ever cut. */
export async function namePartition(
  db: Queryable,
  { schema, name: parent }: TableName,
  label: string,
  isReserved: (table: TableName) => boolean,
): Promise<TableName> {
  for (let number = 1; ; number++) {
    const suffix = `_${label}${number > 1 ? `_no${number}` : ''}`;
    const table = { schema, name: cutToBytes(parent, limits.nameBytes - suffix.length) + suffix };
    if (!isReserved(table) && !(await isNameTaken(db, table))) return table;
  }
}

/** The name that PostgreSQL would give this index of a partition. It cuts the longer part first. */
export async function nameIndex(
  db: Queryable,
  { schema, name: table }: TableName,
  { constraint, columns }: IndexRecipe,
): Promise<string> {
  const kind = constraint ? { 'primary key': 'pkey', unique: 'key' }[constraint] : 'idx';
  const parts = kind === 'pkey' ? [table] : [table, columns.join('_')];
  for (let number = 0; ; number++) {
    const label = `${kind}${number || ''}`;
    const room = limits.nameBytes - label.length - parts.length;
    const sizes = [Buffer.byteLength(table), Buffer.byteLength(parts[1] ?? '')];
    while (sizes[0] + sizes[1] > room) sizes[sizes[0] > sizes[1] ? 0 : 1]--;
    const name = [...parts.map((part, at) => cutToBytes(part, sizes[at])), label].join('_');
    if (!(await isNameTaken(db, { schema, name }))) return name;
  }
}

function notFilled(named: string, filled: readonly TargetColumn[]): GapfreeError {
  const names = filled.map(({ name }) => name);
  const meant = closest(named, names);
  return new GapfreeError(
    'COLUMN_MISMATCH',
    `partitionBy names ${quoted(named)}, but the load fills no such column of the table.`,
    { remedy: meant ? `Is it ${quoted(meant)}?` : `It fills ${listed(names.map(quoted), 20)}.` },
  );
}

function notATime({ name, type }: TargetColumn, exists: boolean): GapfreeError {
  return new GapfreeError(
    'COLUMN_MISMATCH',
    `partitionBy needs a date or a timestamp, but ${quoted(name)} ${exists ? 'is' : 'would be'} ${type}.`,
    {
      remedy: exists
        ? 'Leave out partitionBy, and create the partitions yourself.'
        : `Name another column, or set columns.${name}.type to date, timestamp or timestamptz. A value that is none is then a bad row.`,
    },
  );
}
