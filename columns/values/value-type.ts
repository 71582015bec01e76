import type { TableColumn } from '../../core/table-shape.js';
import type { Unit } from './interval-spelling.js';

/** What a column accepts, as plain JSON. */
export type ValueType =
  | { kind: 'text'; length?: number }
  | { kind: 'integer'; highest: string }
  | { kind: 'numeric'; bounds?: { precision: number; scale: number }; money?: true }
  | { kind: 'float'; single: boolean }
  | { kind: 'timestamp' | 'time'; zoned: boolean; scale: number }
  | { kind: 'json'; binary: boolean }
  | { kind: 'enum'; labels: string[] }
  /** With `ofTime`, a time stands for its day. */
  | { kind: 'date'; ofTime?: true }
  | { kind: 'boolean' | 'uuid' | 'bytea' }
  /** `fields` are those of a type such as `interval day to minute`. */
  | { kind: 'interval'; fields: Unit[]; scale: number }
  | { kind: 'array'; of: ValueType }
  /** PostgreSQL alone judges its values. */
  | { kind: 'other' };

export type TypeOf<Kind> = ValueType & { kind: Kind };

export const highestBigint = '9223372036854775807';
/** PostgreSQL keeps microseconds. */
export const secondsScale = 6;

/** The type of an array's elements, or else the type itself. */
export function elementType(type: ValueType): ValueType {
  return type.kind === 'array' ? type.of : type;
}

export function valueTypeOf(
  column: Pick<TableColumn, 'baseType' | 'labels' | 'element'>,
): ValueType {
  if (column.baseType.endsWith('[]')) {
    const of = valueTypeOf(column.element ?? { baseType: column.baseType.slice(0, -2) });
    return { kind: 'array', of: of.kind === 'array' ? { kind: 'other' } : of };
  }
  if (column.labels) return { kind: 'enum', labels: column.labels };
  const modifiers = /\((\d+)(?:,(-?\d+))?\)/;
  const [, first, second] = modifiers.exec(column.baseType) ?? [];
  const size = first === undefined ? undefined : Number(first);
  const name = column.baseType.replace(modifiers, '').replace(/^.*\.(?=citext$)/, '');
  if (/^interval( |$)/.test(name)) {
    const fields = name.split(/ to | /).slice(1) as Unit[];
    return { kind: 'interval', fields, scale: size ?? secondsScale };
  }

  switch (name) {
    case 'text':
    case 'citext':
    case 'bpchar':
    case 'character':
    case 'character varying':
      return size === undefined ? { kind: 'text' } : { kind: 'text', length: size };
    case 'smallint':
      return { kind: 'integer', highest: '32767' };
    case 'integer':
      return { kind: 'integer', highest: '2147483647' };
    case 'bigint':
      return { kind: 'integer', highest: highestBigint };
    case 'numeric':
      if (size === undefined) return { kind: 'numeric' };
      return { kind: 'numeric', bounds: { precision: size, scale: Number(second ?? 0) } };
    case 'money':
      return { kind: 'numeric', money: true };
    case 'real':
    case 'double precision':
      return { kind: 'float', single: name === 'real' };
    case 'timestamp':
    case 'timestamp without time zone':
      return { kind: 'timestamp', zoned: false, scale: size ?? secondsScale };
    case 'timestamptz':
    case 'timestamp with time zone':
      return { kind: 'timestamp', zoned: true, scale: size ?? secondsScale };
    case 'time without time zone':
      return { kind: 'time', zoned: false, scale: size ?? secondsScale };
    case 'time with time zone':
      return { kind: 'time', zoned: true, scale: size ?? secondsScale };
    case 'json':
    case 'jsonb':
      return { kind: 'json', binary: name === 'jsonb' };
    case 'boolean':
    case 'date':
    case 'uuid':
    case 'bytea':
      return { kind: name };
    default:
      return { kind: 'other' };
  }
}
