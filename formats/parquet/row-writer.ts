import { limits } from '../../core/limits.js';
import { FIELD_NULL, type Flaw, type RecordBatch, type SourceColumn } from '../../core/records.js';
import type { Column } from './columns.js';
import { BadCell, rowTooLarge } from './errors.js';
import { scalarBytes } from './scalars.js';
import { TextBuffer } from './text-buffer.js';

const fieldsPerBatch = 32_768;
const bytesPerBatch = 1024 * 1024;

/** Turns columns into batches of rows. Unlike `BatchBuilder`, it needs no string for each value. */
export class RowWriter {
  private readonly out = new TextBuffer();
  private readonly sources: SourceColumn[];
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly flags: Uint8Array;
  private readonly lines: Float64Array;

  constructor(private readonly columns: Column[]) {
    this.sources = columns.map(({ source }) => source);
    this.lines = new Float64Array(Math.ceil(fieldsPerBatch / Math.max(1, columns.length)));
    const fields = this.lines.length * columns.length;
    this.starts = new Int32Array(fields);
    this.ends = new Int32Array(fields);
    this.flags = new Uint8Array(fields);
  }

  /** A batch of at least one of the `available` rows that every leaf holds. */
  batch(firstRow: number, available: number): RecordBatch {
    const { out, sources, starts, ends, flags, lines } = this;
    const flaws = new Map<number, Flaw>();
    const most = Math.min(available, lines.length);
    out.length = 0;
    let rows = 0;
    for (; rows < most && out.length < bytesPerBatch; rows++) {
      const flaw = this.writeRow(rows);
      if (flaw) flaws.set(rows, { ...flaw, fields: this.textsOf(rows) });
      lines[rows] = firstRow + rows;
    }
    const rawText = (row: number): string => JSON.stringify(this.textsOf(row));
    return {
      columns: sources,
      rows,
      bytes: out.bytes,
      starts,
      ends,
      flags,
      lines,
      unit: 'row',
      flaws,
      rawText,
    };
  }

  private writeRow(row: number): Flaw | undefined {
    const { out, columns, starts, ends, flags } = this;
    const limit = out.length + limits.recordBytes;
    let flaw: Flaw | undefined;
    for (let column = 0, field = row * columns.length; column < columns.length; column++, field++) {
      out.reserve(scalarBytes);
      starts[field] = out.length;
      try {
        flags[field] = columns[column].write(out);
      } catch (error) {
        if (!(error instanceof BadCell)) throw error;
        flags[field] = 0;
        flaw ??= { problem: error.message, remedy: error.remedy, column };
      }
      ends[field] = out.length;
      if (out.length > limit) throw rowTooLarge();
    }
    return flaw;
  }

  private textsOf(row: number): (string | null)[] {
    const { out, sources, starts, ends, flags } = this;
    const fields = sources.map((_, column) => row * sources.length + column);
    return fields.map((at) =>
      flags[at] & FIELD_NULL
        ? null
        : out.bytes.toString('utf8', starts[at], ends[at]).replaceAll('\0', '\ufffd'),
    );
  }
}
