/** The seam between `sources/`, which know where bytes are, and `formats/`, which read them. */
export interface ByteReader {
  /** The canonical path or URL, for messages. */
  readonly name: string;
  readonly size: number;
  /** Known where gapfree wrote the bytes itself, so that nothing about them is guessed. */
  readonly format?: OwnFormat;
  /** If the file is compressed, this is shown what it holds, as that is read. */
  onUnpacked?: (chunk: Buffer) => void;
  /**
   * The bytes from `start` up to `end`, in chunks of any size. The caller may stop early, and may
   * keep a chunk, but must not change it. With `lend`, a chunk lasts only until the next is asked for.
   */
  read(start: number, end: number, options?: { lend?: boolean }): AsyncIterable<Buffer>;
  /** The LFs from `start` up to `end`, where that may be known without reading them all. */
  lineBreaks?(start: number, end: number): Promise<number>;
}

/** What is noted of a block of bytes as it is spooled, so that counting need not read it. */
export interface BlockNote {
  hash: string;
  lineBreaks: number;
}

export async function countLineBreaks(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<number> {
  let count = 0;
  for await (const chunk of chunks) {
    for (let at = chunk.indexOf(0x0a); at >= 0; at = chunk.indexOf(0x0a, at + 1)) count++;
  }
  return count;
}

export type OwnFormat = 'inlineRows' | 'queryResult';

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
  /** The staging table that holds the bytes, for input that cannot be read twice. */
  spool?: string;
  /** For a file inside an archive, whose `version` and `spool` it has. */
  member?: Member;
  /** Where `archiveTo` is to move it, or the zip or tar file that holds it. */
  archiveAs?: string;
}

/** Where an archive keeps one of its files. */
export interface Member {
  /** `unpackedSize` is that of the tar inside a tar.gz. */
  archive: { path: string; size: number; unpackedSize?: number };
  kind: 'zip' | 'tar' | 'tar.gz';
  /** Of its header in a zip, and of its content in a tar. */
  offset: number;
  crc32: number;
  /** If a zip holds it compressed. */
  deflatedSize?: number;
}

export interface Digests {
  /** Of the file's bytes. */
  digest: string;
  /** Of what it holds, if it is compressed. */
  unpackedDigest?: string | null;
}

/** Files that share one of these have the same content. */
export function digestsOf({ digest, unpackedDigest }: Digests): string[] {
  return unpackedDigest ? [digest, unpackedDigest] : [digest];
}

/** The version of every file whose source is not remembered, in plans and in the ledger. */
export const noVersion = '';

/** Whether a file is part of its table's file memory. */
export function isRemembered({ version }: Pick<SourceFile, 'version'>): boolean {
  return version !== noVersion;
}
