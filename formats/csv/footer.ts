import { isUtf8 } from 'node:buffer';
import type { ByteReader } from '../../core/bytes.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { LastLine, Piece, PieceReader, PieceSummary } from '../format.js';
import type { Batches } from '../piece-reader.js';
import { readSample } from './sample.js';

const LF = 0x0a;
const CR = 0x0d;
const mostFooterBytes = 1024 * 1024;
const mostTrailerBytes = 64 * 1024;

/** The lines that `skipFooter` and `trailer` take off a text. Lines without a value do not count. */
export class Ending {
  private readonly count: number;
  private readonly blanks: Buffer;
  private held: Buffer = Buffer.alloc(0);

  constructor({ skipFooter = 0, trailer, delimiter = ',;|' }: ReadOptions) {
    this.count = skipFooter + (trailer ? 1 : 0);
    this.blanks = Buffer.from(` \t\x1a${delimiter}`);
  }

  /** The text without them. */
  cutFrom(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    return this.count === 0 ? chunks : this.cutting(chunks);
  }

  /** Takes the text's next bytes. Returns those that are now known to lie above the ending. */
  take(chunk: Buffer): Buffer {
    const bytes = Buffer.concat([this.held, chunk]);
    // No footer is this long, and a file without line ends must not be held whole.
    const start = Math.max(this.startIn(bytes), bytes.length - mostFooterBytes);
    this.held = bytes.subarray(start);
    return bytes.subarray(0, start);
  }

  /** The summary of the text above, with what was taken off. */
  addTo(summary: PieceSummary): PieceSummary {
    if (this.count === 0) return summary;
    const { held, blanks } = this;
    const text = new TextDecoder(isUtf8(held) ? 'utf-8' : 'windows-1252').decode(held);
    const lines = text.split(/\r\n?|\n/);
    if (lines.at(-1) === '') lines.pop();
    const lastLines = lines.flatMap((written, at): LastLine[] => {
      if (Buffer.from(written).every((byte) => blanks.includes(byte))) return [];
      const bare = written.replaceAll('\x1a', '');
      return [
        {
          line: summary.next.line + at,
          text: bare.trim(),
          values: valuesOf(bare, summary.dialect),
        },
      ];
    });
    return { ...summary, lastLines, passedOver: (summary.passedOver ?? 0) + lines.length };
  }

  private async *cutting(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      const above = this.take(chunk);
      if (above.length > 0) yield above;
    }
  }

  private startIn(bytes: Buffer): number {
    let left = this.count;
    let filled = false;
    for (let at = bytes.length - 1; at >= 0; at--) {
      if (bytes[at] !== LF && bytes[at] !== CR) {
        filled ||= !this.blanks.includes(bytes[at]);
      } else if (filled) {
        if (--left === 0) return at + 1;
        filled = false;
      }
    }
    return 0;
  }
}

/** Reads a piece as if its file ended above the trailer, which belongs to the last piece. */
export async function* aboveTrailer(
  file: ByteReader,
  piece: Piece,
  options: ReadOptions,
  read: (file: ByteReader, piece: Piece, options: ReadOptions) => PieceReader,
): Batches {
  const ending = new Ending(options);
  const tail = await readSample(file, Math.max(0, file.size - mostTrailerBytes), file.size);
  const size = tail.start + ending.take(tail.bytes).length;
  const reader = read(
    { name: file.name, size, read: (start, end) => file.read(start, Math.min(end, size)) },
    { ...piece, start: Math.min(piece.start, size), end: Math.min(piece.end, size) },
    { ...options, trailer: undefined },
  );
  yield* reader;
  // By its recipe, the trailer would be read as a record.
  const { recipe: _, ...summary } = reader.summary();
  if (piece.end < file.size) return summary;
  return ending.addTo({ ...summary, next: { ...summary.next, byte: file.size } });
}

/** A footer need not keep the table's rules, so a quote that does not close is data. */
function valuesOf(text: string, { delimiter = ',', quote = '"' }: ReadOptions = {}): string[] {
  const values: string[] = [];
  const parts = text.split(delimiter);
  const closes = (part: string): boolean => part.trimEnd().endsWith(quote);
  let canClose = quote !== '';
  for (let at = 0; at < parts.length; at++) {
    const first = parts[at].trim();
    let end = at;
    const opens: boolean = canClose && first.startsWith(quote);
    if (opens && !closes(first.slice(1))) {
      for (end++; end < parts.length && !closes(parts[end]); ) end++;
      canClose = end < parts.length;
    }
    if (opens && canClose) {
      const inside = parts
        .slice(at, end + 1)
        .join(delimiter)
        .trim()
        .slice(1, -1);
      values.push(inside.replaceAll(quote + quote, quote).trim());
      at = end;
    } else {
      values.push(first);
    }
  }
  return values;
}
