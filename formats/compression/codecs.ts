import type { ByteReader } from '../../core/bytes.js';
import type { ReadOptions } from '../../core/read-options.js';

export type Codec = Exclude<ReadOptions['compression'], 'none' | undefined>;

/** A zstd file may open with a skippable frame, as those of pzstd do. */
export function codecOf(head: Buffer, { compression }: ReadOptions): Codec | undefined {
  if (compression) return compression === 'none' ? undefined : compression;
  const magic = head.toString('hex', 0, 4);
  if (magic.startsWith('1f8b')) return 'gzip';
  return /^(?:28b52ffd|5.2a4d18)$/.test(magic) ? 'zstd' : undefined;
}

/** Throws at the point where the file proves damaged, which may be its very end. */
export async function* decompress(file: ByteReader, codec: Codec): AsyncGenerator<Buffer> {
  const unpack =
    codec === 'gzip' ? (await import('./gzip.js')).gunzip : (await import('./zstd.js')).unzstd;
  for await (const chunk of unpack(file)) {
    file.onUnpacked?.(chunk);
    yield chunk;
  }
}
