import type { OwnFormat, SourceFile } from '../core/bytes.js';
import type { FileSource } from '../core/parse-spec.js';
import type { SourceAccess } from './access.js';
import type { ByteStore } from './hashed-reader.js';
import type { Matches, Request } from './matches.js';
import type { Mover } from './mover.js';

/** A kind of place that a load's input comes from. `steps/input/registry.ts` lists them. */
export interface Source {
  /** Whether a table remembers its files, and so loads each of them once. */
  readonly remembered: boolean;
  /** For input that gapfree writes down itself. The format of any other is found by reading it. */
  readonly format?: OwnFormat;
  /** Without it, the source refuses `archiveTo`. */
  readonly mover?: Mover;
  /**
   * Whether it serves this entry of the spec. `name` is a pattern of the entry, if it has any, or
   * the path of a file that was listed for it.
   */
  serves(entry: FileSource, name: string | undefined, access: SourceAccess): boolean;
  /** A pattern as messages and the ledger may have it, if a part of it can be secret. */
  shown?(pattern: string, access: SourceAccess): string;
  /** Answers the requests in their order. It gets them together, so that it can look ahead. */
  list(requests: Request[], context: ListContext): AsyncIterable<Matches>;
  /** Opens a file as it was listed, perhaps by another worker. */
  open(file: SourceFile, context: OpenContext): Promise<ByteStore>;
}

export interface ListContext extends OpenContext {
  signal: AbortSignal;
  /** The databases that a query may read, by lower-case name. */
  sourceConnections?: ReadonlyMap<string, string>;
  /** Keeps bytes that cannot be read twice where every worker reaches them. */
  spool(chunks: AsyncIterable<Buffer>, options?: SpoolOptions): Promise<Spooled>;
}

export interface SpoolOptions {
  /** Each line is a record, so lines are worth counting as they pass. */
  countLines?: boolean;
}

export type Spooled = Required<Pick<SourceFile, 'spool' | 'size'>>;

export interface OpenContext {
  access: SourceAccess;
  openSpool(file: SourceFile): Promise<ByteStore>;
}
