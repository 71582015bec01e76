/** The seam between `formats/`, which make batches, and `columns/`, which reads them. */

/** The field has no value: an unquoted empty CSV field, or a format's own null. */
export const FIELD_NULL = 1;
/** The source marked the field as text, as CSV does with quotes. */
export const FIELD_QUOTED = 2;
/** The field may hold a backslash, tab, CR or LF. Without this flag it holds none. */
export const FIELD_NEEDS_ESCAPE = 4;
/** The source typed it as a string: no sign of a number or boolean, but maybe of a date or uuid. */
export const FIELD_STRING = 8;
/** The field is a nested object or array, as JSON text. */
export const FIELD_JSON = 16;
/** The reader itself wrote this number or time, so `decimal` and `format` do not apply to it. */
export const FIELD_CANONICAL = 32;
/** From a database's text column. It is quoted and canonical only until the spec says how to read it. */
export const FIELD_STORED_TEXT = 64;

export interface SourceColumn {
  /** As the file spells it. May be empty or repeated. */
  name: string;
  /** Set where no file has the column. Such columns come last, and are told apart by this alone. */
  id?: string;
  /** A field that records may lack, as in JSON. Such fields are told apart by their exact name. */
  optional?: boolean;
  /**
   * Its SQL type as `format_type` prints it, where the format has types. Every value must be one that
   * PostgreSQL reads into that type unchanged, since a column of the same type takes it unchecked.
   */
  type?: string;
  /** The entry of the spec's source whose options apply to it, if not that of its batch. */
  source?: number;
  /** Likewise, how its file is written. */
  style?: string;
}

/** Why a record cannot be loaded, whatever the table: it is ragged, or has bad bytes. */
export interface Flaw {
  /** A whole sentence, without the place. */
  problem: string;
  remedy?: string;
  /** Index into the batch's columns. */
  column?: number;
  /** The record's fields as far as they can be told apart, for the export of rejected rows. */
  fields?: (string | null)[];
}

/**
 * Some records of one file, with no object per row or field. Field `c` of row `r` is entry
 * `r * columns.length + c` of `starts`, `ends` and `flags`. Its bytes are valid UTF-8 without NUL,
 * with the format's quoting undone. The fields of a flawed row are undefined.
 *
 * A batch is valid only until the next one is asked for: readers reuse their buffers.
 */
export interface RecordBatch {
  /** The same array in every batch of a piece, unless the columns really change. */
  columns: readonly SourceColumn[];
  rows: number;
  bytes: Buffer;
  starts: Int32Array;
  ends: Int32Array;
  flags: Uint8Array;
  /** The line on which each row begins. */
  lines: Float64Array;
  /** Set where a format has no lines. `lines` then counts the file's rows, from 1. */
  unit?: 'row';
  /** What divides the fields of a text file. It hints at the decimal mark. */
  delimiter?: string;
  /** By row. Nearly always empty. */
  flaws: ReadonlyMap<number, Flaw>;
  /** The record as the file has it, without its line end. */
  rawText(row: number): string;
  /** Set where each row is a pair. `lines` and `rawText` then speak of the left record. */
  right?: RightSide;
}

/** The records that fill the last columns of a batch of pairs, row for row. */
export interface RightSide {
  batch: RecordBatch;
  file: string;
  /** Of its first record, among those of the file, from 1. */
  firstRow: number;
  /** The table's columns that this side fills. */
  targets: readonly string[];
}

/** Where a row is, for a message. */
export function placeOf(
  { lines, unit }: RecordBatch,
  row: number,
): { line?: number; row?: number } {
  return unit ? { row: lines[row] } : { line: lines[row] };
}
