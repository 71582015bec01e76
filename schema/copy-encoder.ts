import type { ColumnOptions, Origin } from '../core/columns-spec.js';
import { GapfreeError } from '../core/errors.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, type RecordBatch } from '../core/records.js';
import type { ValueOptions } from '../core/value-options.js';
import { type BadRow, flawError, misfitError, nullError } from './bad-row.js';
import { perHeader } from './header.js';
import { KeyCounter } from './key-counter.js';
import type { MappedColumn, Mapping, StagedOrigin } from './mapping.js';
import { ascii } from './values/ascii.js';
import { type Converter, converterFor } from './values/converter.js';
import type { Widening } from './widen.js';

const { BACKSLASH, CR, LF, TAB, ZERO } = ascii;

export interface CopyEncoderOptions {
  /** Not negative. */
  firstKey: bigint;
  /** The value options of each entry of the spec's source. */
  sources?: readonly ValueOptions[];
  /** What the origin columns `loadId` and `loadedAt` hold. */
  load?: { loadId: string; loadedAt: string };
  /** Hears of each row that is left out. If it throws, the encoder must not be used again. */
  onBadRow(bad: BadRow): void;
}

/** Where a batch stands in its load. */
export interface BatchPlace {
  /** The entry of the spec's source that named its file. */
  source: number;
  /** Of its first record, among those of the file, from 1. */
  firstRow: number;
  /** The same among the records of the load, from 0. */
  firstOrdinal?: number;
  /** Those two for each row, where rows are not consecutive records. */
  rows?: ArrayLike<number>;
  ordinals?: ArrayLike<number>;
}

type OriginPart = 'row' | 'ordinal' | Buffer;

export interface CopyEncoder {
  /** One line of COPY text for each accepted row: its key, then the mapping's columns. */
  encode(batch: RecordBatch, file: string, place?: BatchPlace): Buffer;
  /** Rows accepted so far. */
  readonly rows: number;
}

export function createCopyEncoder(mapping: Mapping, options: CopyEncoderOptions): CopyEncoder {
  return new Encoder(mapping, options);
}

/** A target column, and how to fill it from files with one header. */
interface Slot {
  /** -1 if the file lacks it. */
  position: number;
  name: string;
  type: string;
  notNull: boolean;
  /** Null if the column is clean. */
  converter: Converter | null;
  widening?: Widening;
}

const LETTER_N = 0x4e;
/** Room beyond a field's own bytes, for a key, separators and overshoot. */
const slack = 64;

/** The letter that follows a backslash, for each byte that COPY needs escaped. */
const escapes = new Uint8Array(256);
escapes[BACKSLASH] = BACKSLASH;
escapes[TAB] = 't'.charCodeAt(0);
escapes[LF] = 'n'.charCodeAt(0);
escapes[CR] = 'r'.charCodeAt(0);

class Encoder implements CopyEncoder {
  rows = 0;
  private readonly key: KeyCounter;
  private readonly slotsFor: (
    columns: RecordBatch['columns'],
    file: string,
    source: number,
  ) => Slot[];
  private readonly origins: StagedOrigin[];
  private originParts: OriginPart[] = [];
  private place: BatchPlace = { source: 0, firstRow: 1 };
  private out = Buffer.allocUnsafe(slack);
  private outView = viewOf(this.out);
  private length = 0;

  constructor(
    { columns }: Mapping,
    private readonly options: CopyEncoderOptions,
  ) {
    this.key = new KeyCounter(options.firstKey);
    this.origins = columns.flatMap(({ origin }) => origin ?? []);
    this.slotsFor = perHeader((header, file, source) =>
      columns
        .filter(({ origin }) => !origin)
        .map((column) => {
          const position = header.findIndex(({ id }) => column.sources.includes(id));
          if (position < 0 && !column.optional) throw headerChanged(file);
          const ofSource = options.sources?.[header[position]?.source ?? source];
          return slotFor(column, position, { ...ofSource, ...column.own });
        }),
    );
  }

  encode(batch: RecordBatch, file: string, place = this.place): Buffer {
    if (batch.rows === 0) return Buffer.alloc(0);
    const slots = this.slotsFor(batch.columns, file, place.source);
    this.place = place;
    if (this.origins.length > 0)
      this.originParts = originParts(this.origins, { ...this.options.load, file });
    const source = viewOf(batch.bytes);
    const flawed = batch.flaws.size > 0;
    this.length = 0;
    for (let row = 0; row < batch.rows; row++) {
      const error =
        flawed && batch.flaws.has(row)
          ? flawError(batch, row, file)
          : this.writeRow(batch, source, slots, row, file);
      if (error) this.options.onBadRow({ row, error });
    }
    return Buffer.from(this.out.subarray(0, this.length));
  }

  /** Only a row that is written whole moves `length` and the key. */
  private writeRow(
    batch: RecordBatch,
    source: DataView,
    slots: Slot[],
    row: number,
    file: string,
  ): GapfreeError | undefined {
    const { bytes, starts, ends, flags } = batch;
    const width = slots.length;
    const first = row * batch.columns.length;
    // Copying four bytes at a time may read three too many.
    const wordsEnd = bytes.length - 3;
    let at = this.length;
    if (at + slack > this.out.length) this.grow(at + slack);
    let { out, outView } = this;

    const { digits } = this.key;
    for (let digit = 0; digit < digits.length; digit++) out[at++] = digits[digit];

    for (let column = 0; column < width; column++) {
      const slot = slots[column];
      const field = first + slot.position;
      const flag = slot.position < 0 ? FIELD_NULL : flags[field];
      let isNull = (flag & FIELD_NULL) !== 0;
      let start = isNull ? 0 : starts[field];
      let end = isNull ? start : ends[field];

      const needed = at + 2 * (end - start) + slack;
      if (needed > out.length) {
        this.grow(needed);
        ({ out, outView } = this);
      }
      out[at++] = TAB;

      const { converter } = slot;
      if (converter !== null && !isNull) {
        const misfit = converter.convert(bytes, start, end, flag);
        if (misfit) {
          const error = misfitError({ batch, file, row, column: slot.position }, slot, misfit);
          if (misfit.ambiguous) throw error;
          return error;
        }
        ({ isNull, start, end } = converter);
        if (converter.respelled !== null) {
          if (at + 2 * end + slack > out.length) {
            this.grow(at + 2 * end + slack);
            ({ out, outView } = this);
          }
          at = writeEscaped(converter.respelled, 0, end, out, at);
          continue;
        }
      }

      if (isNull) {
        if (slot.notNull) return nullError({ batch, file, row, column: slot.position }, slot.name);
        out[at++] = BACKSLASH;
        out[at++] = LETTER_N;
      } else if (flag & FIELD_NEEDS_ESCAPE || end > wordsEnd) {
        at = writeEscaped(bytes, start, end, out, at);
      } else {
        for (let from = start, to = at; from < end; from += 4, to += 4) {
          outView.setInt32(to, source.getInt32(from, true), true);
        }
        at += end - start;
      }
    }

    if (this.origins.length > 0) at = this.writeOrigins(at, row);
    this.out[at++] = LF;
    this.length = at;
    this.key.advance();
    this.rows++;
    return undefined;
  }

  private writeOrigins(from: number, row: number): number {
    const { firstRow, firstOrdinal = 0, rows, ordinals } = this.place;
    let at = from;
    for (const part of this.originParts) {
      if (at + 2 * part.length + slack > this.out.length) this.grow(at + 2 * part.length + slack);
      this.out[at++] = TAB;
      if (part === 'row') at = writeWhole(rows ? rows[row] : firstRow + row, this.out, at);
      else if (part === 'ordinal')
        at = writeWhole(ordinals ? ordinals[row] : firstOrdinal + row, this.out, at);
      else at = writeEscaped(part, 0, part.length, this.out, at);
    }
    return at;
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafe(Math.max(needed, 2 * this.out.length));
    this.out.copy(larger);
    this.out = larger;
    this.outView = viewOf(larger);
  }
}

function originParts(
  origins: StagedOrigin[],
  values: Partial<Record<Origin, string>>,
): OriginPart[] {
  return origins.map((origin) =>
    origin === 'row' || origin === 'ordinal' ? origin : Buffer.from(values[origin] ?? ''),
  );
}

function writeWhole(value: number, out: Buffer, to: number): number {
  let end = to + 1;
  for (let bound = 10; bound <= value; bound *= 10) end++;
  for (let at = end - 1, rest = value; at >= to; at--) {
    const tens = Math.floor(rest / 10);
    out[at] = ZERO + rest - 10 * tens;
    rest = tens;
  }
  return end;
}

function slotFor(column: MappedColumn, position: number, options: ColumnOptions): Slot {
  const { name, type, notNull, widening } = column;
  return { name, position, type, notNull, widening, converter: converterFor(column, options) };
}

function writeEscaped(bytes: Buffer, start: number, end: number, out: Buffer, to: number): number {
  let at = to;
  for (let from = start; from < end; from++) {
    const letter = escapes[bytes[from]];
    if (letter !== 0) out[at++] = BACKSLASH;
    out[at++] = letter || bytes[from];
  }
  return at;
}

function viewOf(buffer: Buffer): DataView {
  return new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
}

function headerChanged(file: string): GapfreeError {
  return new GapfreeError('FILE_CHANGED', 'Its columns changed while it was being loaded.', {
    where: { file },
    remedy: 'Load it again once nothing is writing to it.',
  });
}
