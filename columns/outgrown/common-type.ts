import { canonicalType } from '../../core/sql-type.js';
import { secondsScale, type TypeOf, type ValueType } from '../values/value-type.js';

type Bounds = TypeOf<'numeric'>['bounds'];

/** The narrowest type that holds the values of both. Undefined if they differ in kind. */
export function holdingBoth(old: ValueType, added: ValueType): ValueType | undefined {
  if (old.kind === 'integer' && added.kind === 'integer')
    return added.highest.length > old.highest.length ? added : old;
  if (old.kind === 'integer' && ['numeric', 'float'].includes(added.kind))
    return { kind: 'numeric' };
  if (old.kind === 'numeric' && ['integer', 'numeric', 'float'].includes(added.kind)) {
    const [a, b] = [old.bounds, boundsOf(added)];
    if (!a || !b) return { kind: 'numeric' };
    const scale = Math.max(a.scale, b.scale);
    const whole = Math.max(a.precision - a.scale, b.precision - b.scale);
    return { kind: 'numeric', bounds: { precision: whole + scale, scale } };
  }
  if (old.kind === 'text' && added.kind === 'text') {
    const length = old.length && added.length && Math.max(old.length, added.length);
    return { kind: 'text', length };
  }
  if (old.kind === 'date' && added.kind === 'timestamp') return { ...added, scale: secondsScale };
  if (old.kind === 'timestamp' && added.kind === 'timestamp')
    return { ...old, zoned: old.zoned || added.zoned, scale: Math.max(old.scale, added.scale) };
  return undefined;
}

function boundsOf(type: ValueType): Bounds {
  if (type.kind === 'integer') return { precision: type.highest.length, scale: 0 };
  return type.kind === 'numeric' ? type.bounds : undefined;
}

/** SQL for a type that `holdingBoth` gives. A size beyond PostgreSQL's limit becomes no limit. */
export function sqlOf(type: ValueType): string {
  switch (type.kind) {
    case 'integer':
      return { 5: 'smallint', 10: 'integer' }[type.highest.length] ?? 'bigint';
    case 'numeric':
      return canonicalType(`numeric(${type.bounds?.precision},${type.bounds?.scale})`) ?? 'numeric';
    case 'timestamp':
      return `timestamp${type.scale < secondsScale ? `(${type.scale})` : ''} ${type.zoned ? 'with' : 'without'} time zone`;
    case 'text':
      return canonicalType(`varchar(${type.length})`) ?? 'text';
    default:
      return 'text';
  }
}

/** Whether PostgreSQL must write every row anew to change a column's type. */
export function rewritesTable(from: ValueType, to: ValueType): boolean {
  if (from.kind === 'numeric' && to.kind === 'numeric')
    return to.bounds !== undefined && to.bounds.scale !== from.bounds?.scale;
  return from.kind !== to.kind || from.kind === 'integer';
}
