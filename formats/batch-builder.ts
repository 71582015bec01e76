import {
  FIELD_NEEDS_ESCAPE,
  FIELD_NULL,
  type Flaw,
  type RecordBatch,
  type SourceColumn,
} from '../core/records.js';

const fieldsPerBatch = 32_768;
const bytesPerBatch = 1024 * 1024;
const special = /[\\\t\n\r\0]|\p{Surrogate}/u;
const unstorable = /\0|\p{Surrogate}/u;

/** Makes batches for formats whose values are decoded one by one. Give each row every field, in order. */
export class BatchBuilder {
  rows = 0;
  private bytes = Buffer.allocUnsafe(4096);
  private length = 0;
  private field = 0;
  private flaws = new Map<number, Flaw>();
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly flags: Uint8Array;
  private readonly lines: Float64Array;

  constructor(
    readonly columns: readonly SourceColumn[],
    private readonly unit?: 'row',
  ) {
    const capacity = Math.ceil(fieldsPerBatch / Math.max(1, columns.length));
    this.starts = new Int32Array(capacity * columns.length);
    this.ends = new Int32Array(capacity * columns.length);
    this.flags = new Uint8Array(capacity * columns.length);
    this.lines = new Float64Array(capacity);
  }

  /** Time to `take` the batch. */
  get full(): boolean {
    return this.rows === this.lines.length || this.length >= bytesPerBatch;
  }

  /** Text that PostgreSQL cannot store makes the row flawed. */
  add(text: string | null, flags = 0): void {
    const { field, length } = this;
    this.field++;
    this.starts[field] = length;
    this.flags[field] = text === null ? FIELD_NULL : flags;
    if (text !== null) {
      if (length + 3 * text.length + 4 > this.bytes.length) this.grow(length + 3 * text.length + 4);
      if (!this.writePlain(text)) this.writeAny(text, field);
    }
    this.ends[field] = this.length;
  }

  /** Marks the row that is being built. Its first flaw stands. */
  flaw(flaw: Flaw): void {
    if (!this.flaws.has(this.rows)) this.flaws.set(this.rows, flaw);
  }

  endRow(line: number): void {
    const flaw = this.flaws.size > 0 && this.flaws.get(this.rows);
    if (flaw) this.flaws.set(this.rows, { fields: this.valuesOf(this.rows), ...flaw });
    this.lines[this.rows++] = line;
  }

  /** The batch is valid until the next field is added. */
  take(): RecordBatch {
    const { columns, rows, bytes, starts, ends, flags, lines, flaws, unit } = this;
    [this.rows, this.field, this.length, this.flaws] = [0, 0, 0, new Map()];
    const rawText = (row: number): string => JSON.stringify(this.valuesOf(row));
    return { columns, rows, bytes, starts, ends, flags, lines, unit, flaws, rawText };
  }

  /** For short ASCII, a loop is several times quicker than `Buffer.write`. */
  private writePlain(text: string): boolean {
    const { bytes, length } = this;
    if (text.length > 48) return false;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 0x20 || code > 0x7e || code === 0x5c) return false;
      bytes[length + at] = code;
    }
    this.length += text.length;
    return true;
  }

  private writeAny(text: string, field: number): void {
    this.length += this.bytes.write(text, this.length);
    if (!special.test(text)) return;
    this.flags[field] |= FIELD_NEEDS_ESCAPE;
    if (!unstorable.test(text)) return;
    this.flaw({
      problem: 'The value holds a NUL or half of a surrogate pair, which PostgreSQL cannot store.',
      remedy: 'Remove that character.',
      column: field % this.columns.length,
    });
  }

  private valuesOf(row: number): (string | null)[] {
    return this.columns.map((_, column) => {
      const field = row * this.columns.length + column;
      if (this.flags[field] & FIELD_NULL) return null;
      return this.bytes.toString('utf8', this.starts[field], this.ends[field]);
    });
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafe(Math.max(needed, 2 * this.bytes.length));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}
