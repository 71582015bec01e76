import {
  FIELD_CANONICAL,
  FIELD_NEEDS_ESCAPE,
  FIELD_NULL,
  FIELD_QUOTED,
  FIELD_STORED_TEXT,
  type Flaw,
  type RecordBatch,
  type SourceColumn,
} from '../../core/records.js';
import { findSpecial, rowCapacity } from '../csv/scanner.js';
import { escaped, LF } from './lines.js';

const TAB = 0x09;
const CAPITAL_N = 0x4e;
const BACKSLASH = 0x5c;
const VALUE = FIELD_QUOTED | FIELD_CANONICAL;
const textType = /^(text|bpchar|character( varying)?(\(\d+\))?)$/;

const unescaped = Uint8Array.from(
  { length: 256 },
  (_, byte) => escaped[String.fromCharCode(byte)]?.charCodeAt(0) ?? byte,
);

/** Makes batches of a result's lines. gapfree or PostgreSQL wrote them, so none is ragged. */
export class ResultScanner {
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly flags: Uint8Array;
  private readonly lines: Float64Array;
  /** For each column, the flags of its values. */
  private readonly valueFlags: Uint8Array;
  private at = 0;

  constructor(
    private readonly columns: readonly SourceColumn[],
    /** Those of the result that come before the next batch. */
    public records: number,
  ) {
    const capacity = rowCapacity(columns.length, Infinity);
    this.starts = new Int32Array(capacity * columns.length);
    this.ends = new Int32Array(capacity * columns.length);
    this.flags = new Uint8Array(capacity * columns.length);
    this.lines = new Float64Array(capacity);
    this.valueFlags = Uint8Array.from(columns, ({ type = '' }) =>
      textType.test(type) ? VALUE | FIELD_STORED_TEXT : VALUE,
    );
  }

  /** Takes a run of `wholeLines`, and undoes its escapes in place. */
  *batchesOf(bytes: Buffer): Iterable<RecordBatch> {
    const { columns, starts, ends, flags, lines } = this;
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length + 3);
    const rawText = (row: number): string => JSON.stringify(this.valuesOf(bytes, row));
    for (this.at = 0; this.at < bytes.length; ) {
      const nuls = new Map<number, number>();
      const rows = this.scan(bytes, words, nuls);
      const flaws = new Map<number, Flaw>();
      for (const [row, column] of nuls) flaws.set(row, nulFlaw(column, this.valuesOf(bytes, row)));
      yield { columns, rows, bytes, starts, ends, flags, lines, unit: 'row', flaws, rawText };
    }
  }

  /** Fills the arrays, and returns their rows. `nuls` gets the column of each row that has a NUL. */
  private scan(bytes: Buffer, words: DataView, nuls: Map<number, number>): number {
    const { starts, ends, flags, lines, valueFlags } = this;
    const width = this.columns.length;
    let { at } = this;
    let row = 0;
    for (let field = 0; at < bytes.length && row < lines.length; lines[row++] = ++this.records) {
      for (let column = 0; column < width; column++, field++, at++) {
        let flag = valueFlags[column];
        starts[field] = at;
        at = findSpecial(words, at, 0);
        let end = at;
        for (let byte = bytes[at]; byte !== TAB && byte !== LF; byte = bytes[++at]) {
          if (byte === BACKSLASH) {
            byte = unescaped[bytes[++at]];
            flag = byte === CAPITAL_N ? FIELD_NULL : flag | FIELD_NEEDS_ESCAPE;
          } else if (byte === 0) nuls.set(row, column);
          else if (byte === undefined) throw new Error("A line of a query's result is too short.");
          bytes[end++] = byte;
        }
        ends[field] = end;
        flags[field] = flag;
      }
    }
    this.at = at;
    return row;
  }

  private valuesOf(bytes: Buffer, row: number): (string | null)[] {
    const { columns, starts, ends, flags } = this;
    return columns.map((_, column) => {
      const field = row * columns.length + column;
      return flags[field] & FIELD_NULL ? null : bytes.toString('utf8', starts[field], ends[field]);
    });
  }
}

function nulFlaw(column: number, fields: Flaw['fields']): Flaw {
  return {
    problem: 'The value holds a NUL, which PostgreSQL cannot store.',
    remedy: 'Remove that character in the query.',
    column,
    fields,
  };
}
