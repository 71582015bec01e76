import type { Origin } from '../core/columns-spec.js';
import { GapfreeError } from '../core/errors.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, type RecordBatch } from '../core/records.js';
import type { ValueOptions } from '../core/value-options.js';
import { type BadRow, flawError, misfitError, nullError } from './bad-row.js';
import { BinaryRows } from './copy/binary-rows.js';
import { type RowWriter, viewOf } from './copy/row-writer.js';
import { TextRows } from './copy/text-rows.js';
import { type CodeCheck, checkNoCode } from './feed/codes.js';
import { fieldFinder } from './find-field.js';
import { GivenValues } from './given/given-values.js';
import { perHeader } from './header.js';
import type { MappedColumn, Mapping, StagedOrigin } from './mapping.js';
import { foldName, likenessOf } from './names.js';
import { ascii } from './values/ascii.js';
import { type Converter, converterFor } from './values/converter.js';
import { createRowFilter, type Judge } from './where/row-filter.js';
import type { Widening } from './widen.js';

const { ZERO } = ascii;

export interface CopyEncoderOptions {
  /** Not negative. */
  firstKey: bigint;
  /** COPY's binary format rather than its text. Encoding may then throw `NeedsText`. */
  binary?: boolean;
  /** What `encode` returns need last only until it is called again. */
  lend?: boolean;
  /** Takes the rows in place of either format. */
  writer?: RowWriter;
  /** The value options of each entry of the spec's source. */
  sources?: readonly ValueOptions[];
  /** What the origin columns `loadId` and `loadedAt` hold. */
  load?: { loadId: string; loadedAt: string };
  /** Hears of each bad row. If it throws, the encoder must not be used again. */
  onBadRow(bad: BadRow): void;
  /** Hears of each row of a batch that `where` drops. */
  onDropped?(row: number): void;
}

/** Where a batch stands in its load. */
export interface BatchPlace {
  /** The entry of the spec's source that named its file. */
  source: number;
  /** How that file is written. */
  style?: string;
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
  /** The accepted rows, for COPY: each one's key, then the mapping's columns. */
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
  checkNoCode?: CodeCheck;
}

const longestWhole = 16;

class Encoder implements CopyEncoder {
  rows = 0;
  private readonly writer: RowWriter;
  private readonly slotsFor: (
    columns: RecordBatch['columns'],
    file: string,
    source: number,
    style?: string,
  ) => Slot[];
  private readonly given: GivenValues;
  private readonly filter?: (batch: RecordBatch, file: string, place: BatchPlace) => Judge;
  private readonly origins: StagedOrigin[];
  private originParts: OriginPart[] = [];
  private place: BatchPlace = { source: 0, firstRow: 1 };
  private readonly digits = Buffer.alloc(longestWhole);

  constructor(
    mapping: Mapping,
    private readonly options: CopyEncoderOptions,
  ) {
    const { columns, lessons, where } = mapping;
    const { binary, firstKey } = options;
    this.given = GivenValues.of(mapping);
    this.filter = where && createRowFilter(where, options.sources);
    this.writer =
      options.writer ?? (binary ? new BinaryRows(columns, firstKey) : new TextRows(firstKey));
    this.origins = columns.flatMap(({ origin }) => origin ?? []);
    const read = columns.filter(({ origin }) => !origin);
    const lacking = read.map((column) => slotFor(column, -1, null));
    // A mapping of ledger format 1 has no lessons, and its ids leave out signs such as %.
    const identify = lessons ? likenessOf : foldName;
    this.slotsFor = perHeader((header, file, source, style) => {
      const find = fieldFinder(header, options.sources, source, style);
      return read.map((column, at) => {
        const field = find(column);
        if (!field) {
          if (!column.optional) throw headerChanged(file);
          return lacking[at];
        }
        const converter = converterFor({ ...column, reading: field.reading }, field.options);
        return slotFor(column, field.position, converter);
      });
    }, identify);
  }

  encode(read: RecordBatch, file: string, place = this.place): Buffer {
    if (read.rows === 0) return Buffer.alloc(0);
    const batch = this.given.addTo(read, file);
    const judge = this.filter?.(batch, file, place);
    const slots = this.slotsFor(batch.columns, file, place.source, place.style);
    this.place = place;
    if (this.origins.length > 0)
      this.originParts = originParts(this.origins, { ...this.options.load, file });
    const words = viewOf(batch.bytes);
    const flawed = batch.flaws.size > 0;
    for (let row = 0; row < batch.rows; row++) {
      const verdict =
        flawed && batch.flaws.has(row) ? flawError(batch, row, file) : (judge?.(row) ?? true);
      if (verdict === false) {
        this.options.onDropped?.(row);
        continue;
      }
      const error = verdict === true ? this.writeRow(batch, words, slots, row, file) : verdict;
      // No allowance covers a value that can be read in two ways.
      if (error?.code === 'AMBIGUOUS_VALUE') throw error;
      if (error) this.options.onBadRow({ row, error });
    }
    const rows = this.writer.take();
    return this.options.lend ? rows : Buffer.from(rows);
  }

  private writeRow(
    batch: RecordBatch,
    words: DataView,
    slots: Slot[],
    row: number,
    file: string,
  ): GapfreeError | undefined {
    const { bytes, starts, ends, flags } = batch;
    const { writer } = this;
    const first = row * batch.columns.length;
    writer.beginRow();

    for (let column = 0; column < slots.length; column++) {
      const slot = slots[column];
      const field = first + slot.position;
      const flag = slot.position < 0 ? FIELD_NULL : flags[field];
      let isNull = (flag & FIELD_NULL) !== 0;
      let start = isNull ? 0 : starts[field];
      let end = isNull ? start : ends[field];
      let respelled: Buffer | null = null;

      const { converter } = slot;
      if (converter !== null && !isNull) {
        const misfit =
          converter.convert(bytes, start, end, flag) ??
          (converter.isNull ? undefined : slot.checkNoCode?.(bytes, start, end));
        if (misfit) return misfitError({ batch, file, row, column: slot.position }, slot, misfit);
        ({ isNull, start, end, respelled } = converter);
      }

      if (isNull) {
        if (slot.notNull) return nullError({ batch, file, row, column: slot.position }, slot.name);
        writer.addNull();
      } else {
        const asItIs = respelled === null && !(flag & FIELD_NEEDS_ESCAPE);
        writer.add(column, respelled ?? bytes, start, end, asItIs ? words : null);
      }
    }

    if (this.origins.length > 0) this.writeOrigins(slots.length, row);
    writer.endRow();
    this.rows++;
    return undefined;
  }

  private writeOrigins(firstColumn: number, row: number): void {
    const { firstRow, firstOrdinal = 0, rows, ordinals } = this.place;
    const { digits, writer } = this;
    let column = firstColumn;
    for (const part of this.originParts) {
      if (typeof part !== 'string') {
        writer.add(column++, part, 0, part.length, null);
        continue;
      }
      const whole =
        part === 'row' ? (rows?.[row] ?? firstRow + row) : (ordinals?.[row] ?? firstOrdinal + row);
      writer.add(column++, digits, 0, writeWhole(whole, digits), null);
    }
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

function writeWhole(value: number, out: Buffer): number {
  let end = 1;
  for (let bound = 10; bound <= value; bound *= 10) end++;
  for (let at = end - 1, rest = value; at >= 0; at--) {
    const tens = Math.floor(rest / 10);
    out[at] = ZERO + rest - 10 * tens;
    rest = tens;
  }
  return end;
}

function slotFor(column: MappedColumn, position: number, converter: Converter | null): Slot {
  const { name, type, notNull, widening, accepts, codeAdvice } = column;
  const check = codeAdvice ? checkNoCode(accepts, codeAdvice) : undefined;
  return { name, position, type, notNull, widening, converter, checkNoCode: check };
}

function headerChanged(file: string): GapfreeError {
  return new GapfreeError('FILE_CHANGED', 'Its columns changed while it was being loaded.', {
    where: { file },
    remedy: 'Load it again once nothing is writing to it.',
  });
}
