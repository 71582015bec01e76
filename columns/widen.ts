import type { TableColumn } from '../core/table-shape.js';
import { type ColumnTraits, Form } from './column-traits.js';
import { elementType, type ValueType } from './values/value-type.js';

/** What lets a column take a value that outgrew it, in size or in kind: whole sentences. */
export interface Widening {
  size: string;
  kind: string;
}

/** Whether `widen` knows the column's type. A domain has rules, and an identity must stay an integer. */
export function canWiden({ type, baseType, counter }: TableColumn): boolean {
  const known =
    /^(smallint|integer|bigint|numeric|date|timestamp|boolean|uuid|character varying)\b[^[]*$/;
  return type === baseType && !counter && known.test(type);
}

/** The next type of the same kind, wide enough for the whole load where the traits tell. */
export function widerType(type: ValueType, traits: ColumnTraits, whole: boolean): string {
  const hasOffsets = (traits.forms & Form.timestamptz) !== 0;
  switch (type.kind) {
    case 'integer':
      return whole && type.highest.length < 19 && traits.wholeDigits < 19 ? 'bigint' : 'numeric';
    case 'numeric':
    case 'float':
      return 'numeric';
    case 'date':
      return hasOffsets ? 'timestamptz' : 'timestamp';
    case 'timestamp':
      if (hasOffsets && !type.zoned) return 'timestamptz';
      if (type.scale === 6) return 'text';
      return type.zoned ? 'timestamptz' : 'timestamp';
    case 'interval':
      return type.fields.length > 0 || type.scale < 6 ? 'interval' : 'text';
    case 'array':
      return `${widerType(type.of, traits, false)}[]`;
    default:
      return 'text';
  }
}

export function alterColumn(table: string, name: string, from: ValueType, to: string): string {
  // Always in quotes, since the name may be a keyword.
  const column = `"${name.replaceAll('"', '""')}"`;
  const gainsZone = to === 'timestamptz' && !('zoned' in from && from.zoned);
  let using = gainsZone ? ` USING ${column}::timestamp AT TIME ZONE 'UTC'` : '';
  // A direct cast keeps only 6 or 15 digits.
  if (elementType(from).kind === 'float' && to.startsWith('numeric'))
    using = ` USING ${column}::text::${to}`;
  return `ALTER TABLE ${table} ALTER COLUMN ${column} TYPE ${to}${using};`;
}
