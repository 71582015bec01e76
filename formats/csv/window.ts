import type { Position } from '../format.js';

const LF = 0x0a;
/** The scanner reads four bytes at a time, and the first of them may be the sentinel. */
const padding = 4;

/**
 * The part of a file that is being scanned. The buffer holds `length` bytes of the file, then a
 * line feed that ends every search without a bounds check, then room for as many bytes again, where
 * fields with doubled quotes are written out so that the raw text survives.
 */
export class Window {
  bytes: Buffer = Buffer.alloc(0);
  words: DataView = new DataView(this.bytes.buffer);
  length = 0;
  /** The index at which the next record begins. */
  index = 0;
  /** The line on which it begins. */
  line: number;
  /** Whether the file ends where the window does. */
  final = false;
  /** The position of index 0 in the file. */
  origin: number;

  constructor(from: Position) {
    this.origin = from.byte;
    this.line = from.line;
  }

  get position(): Position {
    return { byte: this.origin + this.index, line: this.line };
  }

  get unscanned(): number {
    return this.length - this.index;
  }

  get spareIndex(): number {
    return this.length + padding;
  }

  /** Drops what has been scanned, and adds the file's next bytes. */
  append(chunk: Uint8Array): void {
    const kept = this.unscanned;
    const needed = 2 * (kept + chunk.length) + padding;
    if (needed > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(needed, 2 * this.bytes.length));
      this.bytes.copy(larger, 0, this.index, this.length);
      this.bytes = larger;
      this.words = new DataView(larger.buffer, larger.byteOffset, larger.length);
    } else if (this.index > 0) {
      this.bytes.copyWithin(0, this.index, this.length);
    }
    this.bytes.set(chunk, kept);
    this.origin += this.index;
    this.index = 0;
    this.length = kept + chunk.length;
    this.bytes[this.length] = LF;
  }
}
