import type { ValueType } from './value-type.js';

const plainWrappers = ['$numberInt', '$numberLong', '$numberDouble', '$numberDecimal', '$uuid'];
const uuidSubtype = 4;

/** The value inside one of MongoDB's Extended JSON wrappers, spelled for a column, if this is one. */
export function unwrapMongo(json: string, kind: ValueType['kind']): string | undefined {
  // Text takes the wrapper whole, as jsonb does, so that it matches what the column already holds.
  if (kind === 'text') return undefined;
  const wrapper = /^\{\s*"\$/.test(json) && parsed(json);
  if (!wrapper) return undefined;
  const keys = Object.keys(wrapper).sort().join();
  if (keys === '$binary,$type') return binary(wrapper.$binary, wrapper.$type, kind);
  const value = wrapper[keys];
  if (keys === '$date') return instant(value);
  if (keys === '$binary') return binary(member(value, 'base64'), member(value, 'subType'), kind);
  if (typeof value !== 'string') return undefined;
  if (keys === '$oid') return kind === 'bytea' ? `\\x${value}` : value;
  return plainWrappers.includes(keys) ? value : undefined;
}

function parsed(json: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** ISO 8601, or milliseconds since 1970, bare or wrapped in turn. */
function instant(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  const millis = typeof value === 'number' ? value : member(value, '$numberLong');
  if (!/^-?\d{1,15}$/.test(String(millis))) return undefined;
  return new Date(Number(millis)).toISOString();
}

function binary(base64: unknown, subtype: unknown, kind: ValueType['kind']): string | undefined {
  if (typeof base64 !== 'string') return undefined;
  const bytes = Buffer.from(base64, 'base64');
  // Decoding passes over whatever is not base64.
  if (bytes.toString('base64') !== base64) return undefined;
  if (kind === 'bytea') return `\\x${bytes.toString('hex')}`;
  // The older subtype 3 has its bytes in an order that depends on the driver.
  return kind === 'uuid' && Number(subtype) === uuidSubtype ? bytes.toString('hex') : undefined;
}

function member(value: unknown, key: string): unknown {
  return (value as Record<string, unknown> | null)?.[key];
}
