import type { ByteReader } from '../core/bytes.js';
import type { ReadOptions } from '../core/read-options.js';
import type { RecordBatch, SourceColumn } from '../core/records.js';
import type { Warning } from '../core/warnings.js';
import type { Recipe } from './csv/recipe.js';

/** The records of a file that begin in `[start, end)`. A file's pieces tile it, in order. */
export interface Piece {
  start: number;
  end: number;
  /**
   * Where its first record really begins: the previous piece's `next`. Without this a reader
   * guesses, unless `start` is 0, and its lines count from 1. A wrong guess may give nonsense or an
   * error. The loader notices, because `firstByte` is not the previous `next.byte`, and reads again.
   */
  from?: Position;
  /** Records of the file that come before it. Known once `from` is. */
  recordsBefore?: number;
}

export interface Position {
  byte: number;
  line: number;
}

export interface LastLine {
  /** Counted as the batches' lines are. */
  line: number;
  text: string;
  /** Without quotes and padding. */
  values: string[];
  /** Its numbers may have been written by the reader, as a sheet's are. */
  canonical?: boolean;
}

export interface PieceSummary {
  columns: readonly SourceColumn[];
  /** Where reading began: `from.byte`, the guess, or 0. */
  firstByte: number;
  /** Where the next piece must begin. Its line counts as the batches' lines do. */
  next: Position;
  /** Rows with no value at all. They are not records. */
  emptyRows: number;
  /** Other lines that are no records, apart from those that the dialect puts above the first. */
  passedOver?: number;
  /** What `skipFooter` and `trailer` took off the file. Only its last piece has them. */
  lastLines?: LastLine[];
  warnings: Warning[];
  /** How the file was read, as the options that would say so. A dry run shows them. */
  dialect?: ReadOptions;
  /** For `readByRecipe`, where the piece is a whole text file. A reader that alters the rows drops it. */
  recipe?: Recipe;
}

export interface PieceReader extends AsyncIterable<RecordBatch> {
  /** Valid once every batch has been read. */
  summary(): PieceSummary;
}

/** Text that can be read only forwards, such as what a compressed file holds. */
export interface TextStream {
  name: string;
  /** Of the file that it comes from. The summary says that reading got that far. */
  size: number;
  chunks: AsyncIterable<Buffer>;
}

export interface Counted extends PieceSummary {
  records: number;
}

export interface Format {
  /** Whether a file that begins so is of this format. `head` has 4 KiB, unless the file is shorter. */
  recognises(head: Buffer, name: string): boolean;
  /** Cuts a file into pieces of about `targetBytes`, or leaves it whole if it cannot be cut. */
  cut(file: ByteReader, options: ReadOptions, targetBytes: number): Promise<Piece[]>;
  read(file: ByteReader, piece: Piece, options: ReadOptions): PieceReader;
  /** For text formats: reads a whole stream as one piece. */
  readStream?(stream: TextStream, options: ReadOptions): PieceReader;
  /** Where the count, and the types of all columns, can be known without reading any value. */
  count?(file: ByteReader, piece: Piece, options: ReadOptions): Promise<Counted | undefined>;
}
