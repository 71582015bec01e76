import { packDate, packTimestamp } from './pack-moments.js';
import { packDouble, packInteger, packNumeric } from './pack-numbers.js';
import { packBoolean, packUuid } from './pack-words.js';
import { RowWriter } from './row-writer.js';

/** A value is not in the plain spelling that is packed here. Only COPY's text format will do. */
export class NeedsText extends Error {}

const [TEXT, JSONB, INT2, INT4, INT8, NUMERIC, DOUBLE, BOOLEAN, DATE, LOCAL, ZONED, UUID] =
  Array(12).keys();

/** By a type's name without its modifiers. Domains, arrays and the rest are left to the text format. */
const packings = new Map([
  ['text', TEXT],
  ['character varying', TEXT],
  ['character', TEXT],
  ['json', TEXT],
  ['jsonb', JSONB],
  ['smallint', INT2],
  ['integer', INT4],
  ['bigint', INT8],
  ['numeric', NUMERIC],
  ['double precision', DOUBLE],
  ['boolean', BOOLEAN],
  ['date', DATE],
  ['timestamp', LOCAL],
  ['timestamp without time zone', LOCAL],
  ['timestamptz', ZONED],
  ['timestamp with time zone', ZONED],
  ['uuid', UUID],
]);

const jsonbVersion = 1;
/** From below this, no partition's keys can overflow. */
const highestFirstKey = 2n ** 62n;

function packingOf(type: string): number | undefined {
  return packings.get(type.replace(/\(\d+(?:,-?\d+)?\)/, ''));
}

export function suitsBinary(columns: readonly { type: string }[], firstKey: bigint): boolean {
  return firstKey < highestFirstKey && columns.every(({ type }) => packingOf(type) !== undefined);
}

/** COPY's binary format, without its header. It spares PostgreSQL the parsing. Throws `NeedsText`. */
export class BinaryRows extends RowWriter {
  private readonly packings: Uint8Array;
  /** The halves of the next key. */
  private readonly key: Uint32Array;

  constructor(columns: readonly { type: string }[], firstKey: bigint) {
    super();
    if (!suitsBinary(columns, firstKey)) throw new NeedsText();
    this.packings = Uint8Array.from(columns, ({ type }) => packingOf(type) as number);
    this.key = Uint32Array.of(Number(firstKey >> 32n), Number(BigInt.asUintN(32, firstKey)));
  }

  beginRow(): void {
    this.at = this.length;
    this.reserve(0);
    const { view, at, key } = this;
    view.setInt16(at, this.packings.length + 1);
    view.setInt32(at + 2, 8);
    view.setUint32(at + 6, key[0]);
    view.setUint32(at + 10, key[1]);
    this.at = at + 14;
  }

  addNull(): void {
    this.reserve(0);
    this.view.setInt32(this.at, -1);
    this.at += 4;
  }

  add(column: number, bytes: Buffer, start: number, end: number, words: DataView | null): void {
    this.reserve(end - start);
    const { view, at } = this;
    const packing = this.packings[column];
    this.at = at + 4;
    if (packing <= JSONB) {
      if (packing === JSONB) this.out[this.at++] = jsonbVersion;
      if (!this.copyWords(bytes, start, end, words)) this.copyBytes(bytes, start, end);
    } else {
      const size = pack(packing, bytes, start, end, view, at + 4);
      if (size === 0) throw new NeedsText();
      this.at += size;
    }
    view.setInt32(at, this.at - at - 4);
  }

  endRow(): void {
    this.length = this.at;
    const { key } = this;
    key[1]++;
    if (key[1] === 0) key[0]++;
  }

  private copyBytes(bytes: Buffer, start: number, end: number): void {
    const { out, at } = this;
    for (let from = start; from < end; from++) out[at + from - start] = bytes[from];
    this.at += end - start;
  }
}

/** Each packer returns the bytes that it wrote, or 0 for anything that it is not sure of. */
function pack(
  packing: number,
  bytes: Buffer,
  start: number,
  end: number,
  view: DataView,
  at: number,
): number {
  switch (packing) {
    case INT8:
      return packInteger(bytes, start, end, view, at, 8);
    case INT4:
      return packInteger(bytes, start, end, view, at, 4);
    case INT2:
      return packInteger(bytes, start, end, view, at, 2);
    case NUMERIC:
      return packNumeric(bytes, start, end, view, at);
    case DOUBLE:
      return packDouble(bytes, start, end, view, at);
    case BOOLEAN:
      return packBoolean(bytes, start, end, view, at);
    case DATE:
      return packDate(bytes, start, end, view, at);
    case UUID:
      return packUuid(bytes, start, end, view, at);
    default:
      return packTimestamp(bytes, start, end, view, at, packing === ZONED);
  }
}
