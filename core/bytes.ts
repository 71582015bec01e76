/** The seam between `sources/`, which know where bytes are, and `formats/`, which read them. */
export interface ByteReader {
  /** The canonical path or URL, for messages. */
  readonly name: string;
  readonly size: number;
  /**
   * The bytes from `start` up to `end`, in chunks of any size. The caller may stop early, and may
   * keep a chunk, but must not change it.
   */
  read(start: number, end: number): AsyncIterable<Buffer>;
}

/** A file as it was when it was listed. */
export interface SourceFile {
  /** Canonical: with the table, this is the file's identity. */
  path: string;
  size: number;
  /** Changes whenever the content may have. Only the digest says whether it did. */
  version: string;
  /** The entry of the spec's `sources` that named it. */
  source: number;
  /** The text itself, for rows that came inside the spec. */
  content?: string;
  /** The staging table that holds the bytes, for the result of a query. */
  spool?: string;
}

export const queryPath = '(query)';

/** Input that is no file has a name in brackets, and is no part of a table's file memory. */
export function isFile({ path }: Pick<SourceFile, 'path'>): boolean {
  return !path.startsWith('(');
}
