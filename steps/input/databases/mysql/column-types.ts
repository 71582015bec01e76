import { isUtf8 } from 'node:buffer';
import mysql, { type FieldPacket, type TypeCastField } from 'mysql2';
import { GapfreeError } from '../../../../core/errors.js';
import { quoted } from '../../../../core/text.js';
import { doubleText, floatText } from '../../../../formats/parquet/spell-numbers.js';

const { Types, Charsets } = mysql;
const unsignedFlag = 32;
const binaryFlag = 128;

/** What becomes of a column of a result. */
export interface ColumnType {
  /** Its type in a warehouse. */
  type: string;
  /** Spells what `driverValue` gives. Undefined for a value that the type has no room for. */
  spell(value: never): string | undefined;
}

const decodedByDriver = new Set<string>(
  'TINY SHORT INT24 LONG LONGLONG YEAR FLOAT DOUBLE DECIMAL NEWDECIMAL DATE NEWDATE DATETIME TIMESTAMP TIME'.split(
    ' ',
  ),
);

/** The driver decodes numbers and times. All else stays bytes: it would parse JSON and geometry. */
export function driverValue(field: TypeCastField, decoded: () => unknown): unknown {
  return decodedByDriver.has(field.type) ? decoded() : field.buffer();
}

export function columnTypeOf(field: FieldPacket): ColumnType {
  const unsigned = (Number(field.flags) & unsignedFlag) !== 0;
  switch (field.columnType) {
    case Types.TINY:
    case Types.YEAR:
      return { type: 'smallint', spell: String };
    case Types.SHORT:
      return { type: unsigned ? 'integer' : 'smallint', spell: String };
    case Types.INT24:
      return { type: 'integer', spell: String };
    case Types.LONG:
      return { type: unsigned ? 'bigint' : 'integer', spell: String };
    case Types.LONGLONG:
      return { type: unsigned ? 'numeric(20,0)' : 'bigint', spell: String };
    case Types.DECIMAL:
    case Types.NEWDECIMAL:
      return { type: decimalType(field, unsigned), spell: withoutZeroFill };
    case Types.FLOAT:
      return { type: 'real', spell: floatText };
    case Types.DOUBLE:
      return { type: 'double precision', spell: doubleText };
    case Types.BIT:
      return bitType(field);
    case Types.DATE:
    case Types.NEWDATE:
      return { type: 'date', spell: realDate };
    case Types.DATETIME:
      return { type: 'timestamp without time zone', spell: realDate };
    case Types.TIMESTAMP:
      return { type: 'timestamp with time zone', spell: (utc: string) => realDate(`${utc}+00`) };
    case Types.TIME:
      return { type: 'interval', spell: String };
    case Types.GEOMETRY:
      return { type: 'bytea', spell: (stored: Buffer) => hex(extendedWkb(stored)) };
    case Types.JSON:
      return { type: 'jsonb', spell: utf8 };
    case Types.NULL:
      return { type: 'text', spell: utf8 };
    default:
      return stringType(field);
  }
}

/** MariaDB sends its own types as strings, with their names beside them. */
function stringType({ extendedFormat, extendedTypeName, characterSet }: FieldPacket): ColumnType {
  // Its JSON is text, and may repeat a key, of which jsonb would keep only the last.
  if (extendedFormat === 'json') return { type: 'json', spell: utf8 };
  if (extendedTypeName === 'uuid') return { type: 'uuid', spell: utf8 };
  if (extendedTypeName?.startsWith('inet')) return { type: 'inet', spell: utf8 };
  return characterSet === Charsets.BINARY
    ? { type: 'bytea', spell: hex }
    : { type: 'text', spell: utf8 };
}

/** The size that the server gives for an expression is only its estimate. */
function decimalType(
  { orgName, columnLength = 0, decimals }: FieldPacket,
  unsigned: boolean,
): string {
  const digits = columnLength - (decimals > 0 ? 1 : 0) - (unsigned ? 0 : 1);
  return orgName ? `numeric(${digits},${decimals})` : 'numeric';
}

function withoutZeroFill(decimal: string): string {
  return decimal.replace(/^0+(?=\d)/, '');
}

/** A number, as in MySQL. A string of bits would load into an integer column as another number. */
function bitType({ name, flags, columnLength: bits = 64 }: FieldPacket): ColumnType {
  // MAX(bits) comes as decimal digits and FIRST_VALUE(bits) as bytes, and both are described alike.
  if (Number(flags) & binaryFlag) {
    throw new GapfreeError(
      'SOURCE_UNREADABLE',
      `The query computes ${quoted(name)} as a BIT, which the server sends in a form that cannot be read for sure.`,
      { remedy: 'Select it as CAST(… AS UNSIGNED).' },
    );
  }
  if (bits === 1) return { type: 'boolean', spell: (bit: Buffer) => (bit[0] ? 'true' : 'false') };
  return {
    type: bits < 64 ? 'bigint' : 'numeric(20,0)',
    spell: (bytes: Buffer) => BigInt(`0x0${bytes.toString('hex')}`).toString(),
  };
}

/** Some SQL modes allow 0000-00-00, 2031-03-00 and 2031-02-30. */
function realDate(text: string): string | undefined {
  const year = Number(text.slice(0, 4));
  const month = Number(text.slice(5, 7));
  const day = Number(text.slice(8, 10));
  if (year === 0 || month === 0 || day === 0) return undefined;
  return day <= 28 || new Date(Date.UTC(year, month - 1, day)).getUTCDate() === day
    ? text
    : undefined;
}

/** The server puts an SRID before the WKB. PostGIS reads one after the WKB's type, with a flag. */
function extendedWkb(stored: Buffer): Buffer {
  const [srid, wkb] = [stored.subarray(0, 4), stored.subarray(4)];
  if (srid.every((byte) => byte === 0)) return wkb;
  const extended = Buffer.concat([wkb.subarray(0, 5), srid, wkb.subarray(5)]);
  extended[4] |= 0x20;
  return extended;
}

function hex(bytes: Buffer): string {
  return `\\x${bytes.toString('hex')}`;
}

/** MariaDB lets half of a surrogate pair into its UTF-8. */
function utf8(bytes: Buffer): string | undefined {
  const text = bytes.toString();
  return text.includes('\uFFFD') && !isUtf8(bytes) ? undefined : text;
}
