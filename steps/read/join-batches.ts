import { FIELD_NULL, type Flaw, type RecordBatch } from '../../core/records.js';
import { fieldsOf } from './rejected-record.js';

/** Some rows of a batch, sharing its memory. */
export function sliceBatch(batch: RecordBatch, first: number, rows: number): RecordBatch {
  const { columns, bytes, unit } = batch;
  const [from, to] = [first * columns.length, (first + rows) * columns.length];
  const flaws = [...batch.flaws].filter(([row]) => row >= first && row < first + rows);
  return {
    columns,
    rows,
    bytes,
    unit,
    starts: batch.starts.subarray(from, to),
    ends: batch.ends.subarray(from, to),
    flags: batch.flags.subarray(from, to),
    lines: batch.lines.subarray(first, first + rows),
    flaws: new Map(flaws.map(([row, flaw]) => [row - first, flaw])),
    rawText: (row) => batch.rawText(first + row),
  };
}

/** Lays slices of equal length side by side. Like a reader, it reuses its buffers. */
export class BatchJoiner {
  private bytes = Buffer.alloc(0);
  private starts = new Int32Array(0);
  private ends = new Int32Array(0);
  private flags = new Uint8Array(0);

  join(left: RecordBatch, right: RecordBatch): Omit<RecordBatch, 'columns'> {
    const width = left.columns.length + right.columns.length;
    const [a, b] = [spanOf(left), spanOf(right)];
    const length = a.bytes.length + b.bytes.length;
    this.reserve(length, left.rows * width);
    this.bytes.set(a.bytes);
    this.bytes.set(b.bytes, a.bytes.length);
    this.place(left, 0, width, -a.start);
    this.place(right, left.columns.length, width, a.bytes.length - b.start);
    const { starts, ends, flags } = this;
    const bytes = this.bytes.subarray(0, length);
    return { ...left, bytes, starts, ends, flags, flaws: flawsOfPairs(left, right) };
  }

  private reserve(bytes: number, fields: number): void {
    if (bytes > this.bytes.length) this.bytes = Buffer.allocUnsafe(Math.ceil(bytes * 1.5));
    if (fields <= this.flags.length) return;
    const room = Math.ceil(fields * 1.5);
    this.starts = new Int32Array(room);
    this.ends = new Int32Array(room);
    this.flags = new Uint8Array(room);
  }

  private place(side: RecordBatch, firstColumn: number, width: number, shift: number): void {
    const { starts, ends, flags } = this;
    const own = side.columns.length;
    for (let row = 0, from = 0; row < side.rows; row++) {
      for (let to = row * width + firstColumn, end = to + own; to < end; to++, from++) {
        starts[to] = side.starts[from] + shift;
        ends[to] = side.ends[from] + shift;
        flags[to] = side.flags[from];
      }
    }
  }
}

/** The part of a batch's bytes in which a slice has its values. */
function spanOf({ bytes, starts, ends, flags }: RecordBatch): { start: number; bytes: Buffer } {
  let start = bytes.length;
  let end = 0;
  for (let field = 0; field < flags.length; field++) {
    if (flags[field] & FIELD_NULL) continue;
    if (starts[field] < start) start = starts[field];
    if (ends[field] > end) end = ends[field];
  }
  // A flawed row's fields may point anywhere.
  start = Math.max(start, 0);
  return { start, bytes: bytes.subarray(start, end) };
}

/** Each has the fields of both sides, so that an export of rejects holds the whole pair. */
function flawsOfPairs(left: RecordBatch, right: RecordBatch): Map<number, Flaw> {
  const fieldsAt = (side: RecordBatch, row: number): (string | null)[] => {
    const flaw = side.flaws.get(row);
    return flaw ? (flaw.fields ?? [side.rawText(row)]) : fieldsOf(side, row);
  };
  const flaws = [...left.flaws, ...right.flaws].sort(([a], [b]) => a - b);
  return new Map(
    flaws.map(([row, flaw]) => [
      row,
      { ...flaw, fields: [...fieldsAt(left, row), ...fieldsAt(right, row)] },
    ]),
  );
}
