import type { ByteReader } from '../../core/bytes.js';

/** Reads ranges of a file, and reads ahead so that small neighbours share a request. */
export class ByteWindow {
  private start = 0;
  private bytes = Buffer.alloc(0);

  /** It reads nothing at or after `limit`, unless asked for it. */
  constructor(
    private readonly file: ByteReader,
    private readonly limit = 0,
    private readonly aheadBytes = 0,
  ) {}

  async slice(start: number, end: number): Promise<Buffer> {
    const held = this.start + this.bytes.length;
    if (start < this.start || end > held) {
      const stop = Math.max(end, Math.min(end + this.aheadBytes, this.limit));
      // Not from the shared pool, where a damaged length could reach other data.
      const bytes = Buffer.allocUnsafeSlow(stop - start);
      let filled =
        start >= this.start && start < held ? this.bytes.copy(bytes, 0, start - this.start) : 0;
      for await (const chunk of this.file.read(start + filled, stop)) {
        filled += chunk.copy(bytes, filled);
      }
      if (filled < bytes.length) throw new Error('it ends too soon');
      this.start = start;
      this.bytes = bytes;
    }
    return this.bytes.subarray(start - this.start, end - this.start);
  }
}
