import type { TableColumn } from '../../core/table-shape.js';

/** What a column accepts, as plain JSON. */
export type ValueType =
  | { kind: 'text'; length?: number }
  | { kind: 'integer'; highest: string }
  | { kind: 'numeric'; bounds?: { precision: number; scale: number } }
  | { kind: 'float'; single: boolean }
  | { kind: 'timestamp' | 'time'; zoned: boolean; scale: number }
  | { kind: 'json'; binary: boolean }
  | { kind: 'enum'; labels: string[] }
  | { kind: 'boolean' | 'date' | 'uuid' }
  /** PostgreSQL alone judges its values. */
  | { kind: 'other' };

export type TypeOf<Kind> = ValueType & { kind: Kind };

export const highestBigint = '9223372036854775807';
/** PostgreSQL keeps microseconds. */
export const secondsScale = 6;

export function valueTypeOf(column: Pick<TableColumn, 'baseType' | 'labels'>): ValueType {
  if (column.labels) return { kind: 'enum', labels: column.labels };
  const modifiers = /\((\d+)(?:,(-?\d+))?\)/;
  const [, first, second] = modifiers.exec(column.baseType) ?? [];
  const size = first === undefined ? undefined : Number(first);
  const name = column.baseType.replace(modifiers, '').replace(/^.*\.(?=citext$)/, '');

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
      return { kind: name };
    default:
      return { kind: 'other' };
  }
}
