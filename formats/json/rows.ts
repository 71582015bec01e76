import { isUtf8 } from 'node:buffer';
import { limits } from '../../core/limits.js';
import {
  FIELD_CANONICAL,
  FIELD_JSON,
  FIELD_NEEDS_ESCAPE,
  FIELD_NULL,
  FIELD_STRING,
  type Flaw,
  type RecordBatch,
} from '../../core/records.js';
import { noObject, notUtf8, repeatedKey } from './faults.js';
import { Grid } from './grid.js';
import { Keys } from './keys.js';
import { punctuation, type Tokens } from './tokens.js';

const { QUOTE, COMMA, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY } = punctuation;
const LETTER_N = 0x6e;
const mostRows = 8192;

/** The record has a new key, for which the rows before it left no room: it must begin a batch. */
export const NEW_KEY = -2;
export const TOO_MANY_KEYS = -3;

/** The flags of a value, by its first byte. */
const flagsOf = new Uint8Array(256).fill(FIELD_CANONICAL);
flagsOf[QUOTE] = FIELD_STRING;
flagsOf[LETTER_N] = FIELD_NULL;
flagsOf[OPEN_OBJECT] = flagsOf[OPEN_ARRAY] = FIELD_JSON | FIELD_NEEDS_ESCAPE;

/** Lays records out as the rows of a batch. A record is first parsed, then kept or dropped. */
export class Rows {
  readonly keys = new Keys();
  count = 0;
  /** Objects without a key. */
  emptyRows = 0;
  private readonly grid: Grid;
  private readonly lines: Float64Array;
  private readonly rowStarts: Int32Array;
  private readonly rowEnds: Int32Array;
  private flaws = new Map<number, Flaw>();
  /** The flawed rows whose values each have a column. */
  private placedRows: number[] = [];
  /** By column, the number of the latest parse that met it. */
  private readonly metIn = new Float64Array(limits.columns);
  private parses = 0;
  private columnsBefore = this.keys.columns;
  private flaw: Flaw | undefined;
  /** Whether each value of the record has a column of its own. */
  private placed = true;
  private isEmpty = false;
  /** Where the next string with escapes is written out. */
  private spare = 0;

  /** `bytes` is about how much will be read, so that a small file takes little memory. */
  constructor(
    private readonly tokens: Tokens,
    bytes: number,
  ) {
    this.grid = new Grid(bytes);
    const rows = Math.min(mostRows, this.grid.flags.length >> 2);
    this.lines = new Float64Array(rows);
    this.rowStarts = new Int32Array(rows);
    this.rowEnds = new Int32Array(rows);
  }

  get isFull(): boolean {
    return this.count === this.lines.length || !this.grid.holds(this.count + 1);
  }

  clear(spare: number): void {
    this.grid.clear(this.count);
    this.count = 0;
    this.spare = spare;
    if (this.flaws.size > 0) [this.flaws, this.placedRows] = [new Map(), []];
  }

  /** Returns the index after the record, -1 if it is malformed, `NEW_KEY` or `TOO_MANY_KEYS`. */
  parse(from: number): number {
    const { tokens, keys, metIn } = this;
    const { bytes } = tokens;
    this.columnsBefore = keys.columns;
    this.flaw = tokens.flaw = undefined;
    this.isEmpty = false;
    this.placed = true;
    if (bytes[from] !== OPEN_OBJECT) {
      this.spoil(noObject);
      return tokens.value(from, 0);
    }
    let at = tokens.space(from + 1);
    this.isEmpty = bytes[at] === CLOSE_OBJECT;
    if (this.isEmpty) return at + 1;

    const parse = ++this.parses;
    const first = this.count * this.grid.stride;
    for (let previous = -1; ; ) {
      let column = keys.foresee(previous, bytes, at);
      if (column >= 0) {
        at += keys.lengthOf(column);
      } else {
        const keyEnd = tokens.key(at);
        if (keyEnd < 0) return -1;
        column = this.columnOf(at, keyEnd);
        if (column < -1) return column;
        keys.follow(previous, column);
        at = keyEnd;
      }
      const start = tokens.colon(at);
      at = start < 0 ? -1 : tokens.value(start, 0);
      if (at < 0) return -1;
      if (column >= 0) {
        if (metIn[column] === parse) this.spoil(repeatedKey(keys.columns[column].name, column));
        metIn[column] = parse;
        this.setField(first + column, start, at);
        this.noteFlawOf(column);
      }
      tokens.flaw = undefined;
      previous = column;

      at = tokens.space(at);
      if (bytes[at] === CLOSE_OBJECT) return at + 1;
      if (bytes[at] !== COMMA) return tokens.fail(at, 'a comma or }');
      at = tokens.space(at + 1);
    }
  }

  /** Undoes the latest parse, so that a broken line adds no column. */
  drop(): void {
    if (this.keys.columns === this.columnsBefore) return;
    const first = this.count * this.grid.stride;
    this.grid.flags.fill(FIELD_NULL, first, first + this.keys.columns.length);
    this.keys.revertTo(this.columnsBefore);
  }

  /** Keeps the latest record as a flawed row without fields. */
  keepMalformed(start: number, end: number, line: number, flaw: Flaw): void {
    this.drop();
    this.flaws.set(this.count, flaw);
    this.addRow(start, end, line);
  }

  keep(start: number, end: number, line: number): void {
    const { flaw, count } = this;
    if (this.isEmpty) {
      this.emptyRows++;
      return;
    }
    if (flaw) {
      this.flaws.set(count, flaw);
      if (this.placed) this.placedRows.push(count);
    }
    this.addRow(start, end, line);
  }

  batch(): RecordBatch {
    const { count: rows, grid, lines, rowStarts, rowEnds } = this;
    const { starts, ends, flags } = grid;
    const { bytes } = this.tokens;
    const { columns } = this.keys;
    grid.pack(rows, columns.length);
    for (const row of this.placedRows) {
      this.flaws.set(row, { ...(this.flaws.get(row) as Flaw), fields: this.fieldsOf(row) });
    }
    if (!isUtf8(bytes.subarray(rowStarts[0], rowEnds[rows - 1]))) this.findBadBytes();
    const rawText = (row: number): string => bytes.toString('utf8', rowStarts[row], rowEnds[row]);
    return { columns, rows, bytes, starts, ends, flags, lines, flaws: this.flaws, rawText };
  }

  private addRow(start: number, end: number, line: number): void {
    const row = this.count++;
    if (row === 0) this.grid.fit(this.keys.columns.length);
    this.rowStarts[row] = start;
    this.rowEnds[row] = end;
    this.lines[row] = line;
  }

  /** -1 for a key that cannot name a column. */
  private columnOf(start: number, end: number): number {
    const { keys, tokens } = this;
    const column = tokens.flaw ? undefined : keys.find(tokens.bytes, start, end);
    if (column === undefined) {
      this.spoil(tokens.flaw ?? notUtf8);
      return -1;
    }
    if (column >= 0) return column;
    if (this.count > 0) {
      this.grid.isWidening = true;
      if (keys.columns.length === this.grid.stride) {
        this.drop();
        return NEW_KEY;
      }
    }
    if (keys.columns.length === limits.columns) return TOO_MANY_KEYS;
    return keys.add(tokens.bytes.subarray(start, end));
  }

  private noteFlawOf(column: number): void {
    const { flaw } = this.tokens;
    if (flaw !== undefined) this.flaw ??= { ...flaw, column };
  }

  private spoil(flaw: Flaw): void {
    this.flaw ??= flaw;
    this.placed = false;
  }

  /** A flawed string stays as the file spells it. */
  private setField(field: number, start: number, end: number): void {
    const { tokens } = this;
    const { starts, ends, flags } = this.grid;
    const byte = tokens.bytes[start];
    if (byte === QUOTE && tokens.escaped && tokens.flaw === undefined) {
      starts[field] = this.spare;
      ends[field] = this.spare = tokens.unescape(start + 1, end - 1, this.spare);
      flags[field] = FIELD_STRING | FIELD_NEEDS_ESCAPE;
      return;
    }
    const quote = byte === QUOTE ? 1 : 0;
    starts[field] = start + quote;
    ends[field] = end - quote;
    flags[field] = flagsOf[byte];
  }

  private fieldsOf(row: number): (string | null)[] {
    const { columns } = this.keys;
    const { starts, ends, flags } = this.grid;
    return columns.map((_, column) => {
      const field = row * columns.length + column;
      if (flags[field] & FIELD_NULL) return null;
      return this.tokens.bytes.toString('utf8', starts[field], ends[field]);
    });
  }

  private findBadBytes(): void {
    const flaws = new Map<number, Flaw>();
    for (let row = 0; row < this.count; row++) {
      const known = this.flaws.get(row);
      if (known) flaws.set(row, known);
      else if (!isUtf8(this.tokens.bytes.subarray(this.rowStarts[row], this.rowEnds[row]))) {
        flaws.set(row, { ...notUtf8, fields: this.fieldsOf(row) });
      }
    }
    this.flaws = flaws;
  }
}
