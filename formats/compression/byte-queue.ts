import type { ByteReader } from '../../core/bytes.js';

/** Hands out a file's bytes in the lengths asked for. */
export class ByteQueue {
  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);
  /** The bytes not yet taken. */
  remaining: number;

  constructor(
    file: ByteReader,
    private readonly cutOff: () => Error,
  ) {
    this.chunks = file.read(0, file.size)[Symbol.asyncIterator]();
    this.remaining = file.size;
  }

  async take(length: number): Promise<Buffer> {
    while (this.held.length < length) {
      const { done, value } = await this.chunks.next();
      if (done) throw this.cutOff();
      this.held = Buffer.concat([this.held, value]);
    }
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    this.remaining -= length;
    return taken;
  }

  async skip(length: number): Promise<void> {
    const step = 64 * 1024;
    for (let left = length; left > 0; left -= step) await this.take(Math.min(left, step));
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}
