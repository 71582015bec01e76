import type { SchemaElement } from 'hyparquet';
import { parseFloat16 } from 'hyparquet/src/convert.js';
import { FIELD_CANONICAL, FIELD_NEEDS_ESCAPE, FIELD_STRING } from '../../core/records.js';
import { copyJson, copyText } from './copy-text.js';
import type { Stored } from './page-values.js';
import { doubleText, floatText, signedInteger, spellScaled } from './spell-numbers.js';
import { int96Nanos, spellDate, spellTime, spellTimestamp } from './spell-times.js';
import type { TextBuffer } from './text-buffer.js';

/** What a leaf column becomes in PostgreSQL. */
export interface Scalar {
  type: string;
  /** Inside a nested value, its text is JSON as it stands. Otherwise it is put in quotes. */
  bare?: boolean;
  /** Writes a value as PostgreSQL reads it, and returns its field flags. It needs `scalarBytes` free. */
  spell(out: TextBuffer, value: Stored): number;
  /** For times that can be finer than a microsecond: whether this one is. */
  hasNanoseconds?(value: Stored): boolean;
}

export const scalarBytes = 64;

const ticksPerSecond = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };
const mostNumericDigits = 1000;

/** Files say what a column means in a newer way, an older way, or both. */
export function scalarOf(element: SchemaElement): Scalar {
  const { type: stored, converted_type: old, logical_type: logical } = element;
  const meaning: string = logical?.type ?? old ?? '';
  if (stored === 'INT96') {
    const scalar = written('timestamp without time zone', (out, value) =>
      spellTimestamp(out, int96Nanos(value as Uint8Array), 1e9, false),
    );
    return { ...scalar, hasNanoseconds: (value) => isFine(int96Nanos(value as Uint8Array)) };
  }
  if (meaning.startsWith('TIME')) {
    const inNanos = logical && 'unit' in logical && logical.unit === 'NANOS';
    return { ...clockScalar(element), ...(inNanos && { hasNanoseconds: isFine }) };
  }
  if (meaning.startsWith('UINT_') || (logical?.type === 'INTEGER' && !logical.isSigned)) {
    return unsigned(logical?.type === 'INTEGER' ? logical.bitWidth : Number(meaning.slice(5)));
  }
  switch (meaning) {
    case 'DECIMAL':
      return decimal(logical?.type === 'DECIMAL' ? logical : element);
    case 'STRING':
    case 'UTF8':
    case 'ENUM':
      return {
        type: 'text',
        spell: (out, value) => copyText(out, value as Uint8Array) | FIELD_STRING,
      };
    case 'JSON':
      return {
        type: 'jsonb',
        bare: true,
        spell: (out, value) => copyJson(out, value as Uint8Array),
      };
    case 'DATE':
      return written('date', (out, value) => spellDate(out, value as number));
    case 'UUID':
      return worded('uuid', (value) =>
        hex(value).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
      );
    case 'INTERVAL':
      return worded('interval', intervalText);
    case 'FLOAT16':
      return bare(worded('real', (value) => floatText(Number(parseFloat16(value as Uint8Array)))));
  }
  switch (stored) {
    case 'BOOLEAN':
      return bare(worded('boolean', (value) => (value ? 'true' : 'false')));
    case 'INT32': {
      const short =
        logical?.type === 'INTEGER' ? logical.bitWidth < 32 : /^INT_(8|16)$/.test(meaning);
      return exact(short ? 'smallint' : 'integer');
    }
    case 'INT64':
      return exact('bigint');
    case 'FLOAT':
      return bare(worded('real', (value) => floatText(value as number)));
    case 'DOUBLE':
      return bare(worded('double precision', (value) => doubleText(value as number)));
    default:
      return {
        type: 'bytea',
        spell(out, value) {
          out.text(`\\x${hex(value)}`);
          return FIELD_STRING | FIELD_NEEDS_ESCAPE;
        },
      };
  }
}

const bare = (scalar: Scalar): Scalar => ({ ...scalar, bare: true });
const isFine = (nanos: Stored): boolean => (nanos as bigint) % 1000n !== 0n;
const hex = (value: Stored): string => Buffer.from(value as Uint8Array).toString('hex');

function worded(type: string, textOf: (value: Stored) => string): Scalar {
  return written(type, (out, value) => out.ascii(textOf(value)));
}

function exact(type: string, scale = 0, integerOf?: (value: Stored) => number | bigint): Scalar {
  return {
    type,
    bare: true,
    spell(out, value) {
      spellScaled(out, integerOf ? integerOf(value) : (value as number | bigint), scale);
      return FIELD_CANONICAL;
    },
  };
}

function unsigned(bits: number): Scalar {
  if (bits === 64) return exact('numeric(20,0)', 0, (value) => BigInt.asUintN(64, value as bigint));
  const type = bits === 32 ? 'bigint' : bits === 16 ? 'integer' : 'smallint';
  return exact(type, 0, (value) => (value as number) >>> 0);
}

function decimal({ precision = 0, scale = 0 }: { precision?: number; scale?: number }): Scalar {
  if (scale < 0 || scale > mostNumericDigits) throw new Error(`a decimal has the scale ${scale}`);
  const bounded = precision >= Math.max(1, scale) && precision <= mostNumericDigits;
  return exact(bounded ? `numeric(${precision},${scale})` : 'numeric', scale, (value) =>
    typeof value === 'object' ? signedInteger(value) : (value as number | bigint),
  );
}

function written(type: string, write: (out: TextBuffer, value: Stored) => void): Scalar {
  return {
    type,
    spell(out, value) {
      write(out, value);
      return FIELD_CANONICAL;
    },
  };
}

function clockScalar({ logical_type: logical, converted_type: old }: SchemaElement): Scalar {
  const clock = logical?.type === 'TIME' || logical?.type === 'TIMESTAMP' ? logical : undefined;
  const perSecond = ticksPerSecond[clock?.unit ?? (old?.endsWith('MILLIS') ? 'MILLIS' : 'MICROS')];
  if (!(clock?.type ?? old)?.startsWith('TIMESTAMP')) {
    return written('time without time zone', (out, value) =>
      spellTime(out, Number(value), perSecond),
    );
  }
  const utc = clock?.isAdjustedToUTC ?? true;
  return written(`timestamp ${utc ? 'with' : 'without'} time zone`, (out, value) =>
    spellTimestamp(out, value as bigint, perSecond, utc),
  );
}

function intervalText(value: Stored): string {
  const bytes = Buffer.from(value as Uint8Array);
  const [months, days, millis] = [0, 4, 8].map((at) => bytes.readUInt32LE(at));
  return `P${months}M${days}DT${(millis / 1000).toFixed(3)}S`;
}
