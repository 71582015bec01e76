/** Room beyond a value's own bytes, for a key, separators and overshoot. */
const slack = 64;

/** Writes keyed rows in one of COPY's formats. A row that is begun but not ended leaves no trace. */
export abstract class RowWriter {
  protected out = Buffer.allocUnsafe(slack);
  protected view = viewOf(this.out);
  /** Where the next byte goes. */
  protected at = 0;
  /** Where the last whole row ends. */
  protected length = 0;

  /** Writes the next key. */
  abstract beginRow(): void;
  abstract addNull(): void;
  /** Takes a value in PostgreSQL's spelling. `words` is a view of `bytes`, if it needs no escapes. */
  abstract add(
    column: number,
    bytes: Buffer,
    start: number,
    end: number,
    words: DataView | null,
  ): void;
  abstract endRow(): void;

  /** The whole rows since it was last called. They last until the next row is begun. */
  take(): Buffer {
    const rows = this.out.subarray(0, this.length);
    this.length = 0;
    return rows;
  }

  /** Makes room for a value of so many bytes, in any format. */
  protected reserve(bytes: number): void {
    const needed = this.at + 2 * bytes + slack;
    if (needed > this.out.length) this.grow(needed);
  }

  /** Copies four bytes at a time, which may read three too many. False if it cannot. */
  protected copyWords(bytes: Buffer, start: number, end: number, words: DataView | null): boolean {
    if (words === null || end > bytes.length - 3) return false;
    const { view } = this;
    for (let from = start, to = this.at; from < end; from += 4, to += 4) {
      view.setInt32(to, words.getInt32(from, true), true);
    }
    this.at += end - start;
    return true;
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafe(Math.max(needed, 2 * this.out.length));
    this.out.copy(larger);
    this.out = larger;
    this.view = viewOf(larger);
  }
}

export function viewOf(buffer: Buffer): DataView {
  return new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
}
