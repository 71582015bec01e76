import { createGunzip, type Gunzip } from 'node:zlib';
import type { ByteReader } from '../../core/bytes.js';
import { messageOf } from '../../core/errors.js';
import { damaged } from './damaged.js';

/** zlib reads member after member, but stops at zero padding. More members may follow that. */
export async function* gunzip(file: ByteReader): AsyncGenerator<Buffer> {
  let start = 0;
  while (start < file.size) {
    const stream = createGunzip({ chunkSize: 256 * 1024 });
    feed(stream, file.read(start, file.size)).catch((error) => stream.destroy(error));
    try {
      yield* stream;
    } catch (error) {
      const fromZlib = (error as NodeJS.ErrnoException).code?.startsWith('Z_');
      throw fromZlib ? damaged(file.name, 'gzip', messageOf(error)) : error;
    }
    start = await skipZeros(file, start + stream.bytesWritten);
  }
}

/** Writes until zlib leaves bytes over, so that `bytesWritten` says exactly where it stopped. */
async function feed(stream: Gunzip, chunks: AsyncIterable<Buffer>): Promise<void> {
  let fed = 0;
  for await (const chunk of chunks) {
    await new Promise((resolve) => stream.write(chunk, resolve));
    fed += chunk.length;
    if (stream.destroyed || stream.bytesWritten < fed) return;
  }
  stream.end();
}

async function skipZeros(file: ByteReader, start: number): Promise<number> {
  let position = start;
  for await (const chunk of file.read(start, file.size)) {
    const index = chunk.findIndex((byte) => byte !== 0);
    if (index >= 0) return position + index;
    position += chunk.length;
  }
  return position;
}
