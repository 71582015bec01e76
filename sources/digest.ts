import { createHash, type Hash } from 'node:crypto';

/** Stored digests depend on this size, so it never changes. */
export const blockBytes = 256 * 1024;

/** Adds digests modulo 2^256, so neither their order nor their grouping matters. */
export function sumDigests(parts: string[]): string {
  if (parts.length === 1) return parts[0];
  const sum = parts.reduce((total, part) => total + BigInt(`0x${part}`), 0n);
  return BigInt.asUintN(256, sum).toString(16).padStart(64, '0');
}

/** With its index in the hash, moving a block changes the sum. */
export function blockHash(index: number): Hash {
  const prefix = Buffer.allocUnsafe(8);
  prefix.writeBigUInt64BE(BigInt(index));
  return createHash('sha256').update(prefix);
}

/** Gives bytes that come in chunks of any size the digest that they would have as a file. */
export class StreamDigest {
  private readonly hashes: string[] = [];
  private block?: Hash;
  private filled = 0;

  add(chunk: Buffer): void {
    for (let start = 0; start < chunk.length; ) {
      const part = chunk.subarray(start, start + blockBytes - this.filled);
      this.block ??= blockHash(this.hashes.length);
      this.block.update(part);
      start += part.length;
      this.filled += part.length;
      if (this.filled === blockBytes) this.endBlock();
    }
  }

  /** Undefined if no byte came. */
  finish(): string | undefined {
    this.endBlock();
    return this.hashes.length > 0 ? sumDigests(this.hashes) : undefined;
  }

  private endBlock(): void {
    if (this.block) this.hashes.push(this.block.digest('hex'));
    this.block = undefined;
    this.filled = 0;
  }
}

export async function* inBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let block = Buffer.allocUnsafe(blockBytes);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; ) {
      const copied = chunk.copy(block, filled, start);
      start += copied;
      filled += copied;
      if (filled < blockBytes) continue;
      yield block;
      [block, filled] = [Buffer.allocUnsafe(blockBytes), 0];
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}
