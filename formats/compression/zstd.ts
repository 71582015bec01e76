import { setImmediate } from 'node:timers/promises';
import { Decompress } from 'fzstd';
import { createXXHash64, type IHasher } from 'hash-wasm';
import type { ByteReader } from '../../core/bytes.js';
import { GapfreeError, messageOf } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { ByteQueue } from './byte-queue.js';
import { damaged } from './damaged.js';

const frameMagic = 0xfd2fb528;
const skippableMagic = 0x184d2a5;
const largestBlock = 128 * 1024;
const runLengthBlock = 1;

interface FrameHeader {
  bytes: Buffer;
  contentSize?: number;
  hasChecksum: boolean;
}

/**
 * fzstd checks neither sizes nor checksums, and expands all that it is given at once. So this walks
 * the frames (RFC 8878), and gives it one block at a time.
 */
export async function* unzstd(file: ByteReader): AsyncGenerator<Buffer> {
  const input = new ByteQueue(file, () => damaged(file.name, 'zstd', 'unexpected end of file'));
  const hasher = await createXXHash64();
  try {
    while (input.remaining > 0) {
      const magic = await input.take(4);
      if (magic.readUInt32LE() >>> 4 === skippableMagic) {
        await input.skip((await input.take(4)).readUInt32LE());
      } else if (magic.readUInt32LE() === frameMagic) {
        yield* readFrame(file.name, input, await readHeader(file.name, input, magic), hasher);
      } else {
        throw damaged(file.name, 'zstd', 'it has bytes that belong to no frame');
      }
    }
  } finally {
    await input.close();
  }
}

async function readHeader(file: string, input: ByteQueue, magic: Buffer): Promise<FrameHeader> {
  const descriptor = await input.take(1);
  const [flags] = descriptor;
  const singleSegment = (flags >> 5) & 1;
  const window = await input.take(1 - singleSegment);
  const dictionary = await input.take([0, 1, 2, 4][flags & 3]);
  const size = await input.take([singleSegment, 2, 4, 8][flags >> 6]);
  const contentSize =
    size.reduceRight((sum, byte) => sum * 256 + byte, 0) + (size.length === 2 ? 256 : 0);
  const windowBytes = singleSegment
    ? contentSize
    : 2 ** (7 + (window[0] >> 3)) * (8 + (window[0] & 7));
  if (dictionary.some((byte) => byte !== 0)) {
    throw new GapfreeError('BAD_FILE', 'The zstd file was compressed with a dictionary.', {
      where: { file },
      remedy: 'Compress it without one.',
    });
  }
  if (windowBytes > limits.zstdWindowBytes) {
    throw new GapfreeError(
      'LIMIT_EXCEEDED',
      `The zstd file needs a window larger than the limit of ${limits.zstdWindowBytes / 2 ** 20} MiB.`,
      { where: { file }, remedy: 'Compress it without --long and --ultra.' },
    );
  }
  return {
    bytes: Buffer.concat([magic, descriptor, window, dictionary, size]),
    contentSize: size.length > 0 ? contentSize : undefined,
    hasChecksum: (flags & 4) !== 0,
  };
}

async function* readFrame(
  file: string,
  input: ByteQueue,
  header: FrameHeader,
  hasher: IHasher,
): AsyncGenerator<Buffer> {
  const output: Uint8Array[] = [];
  const decoder = new Decompress((block) => output.push(block));
  hasher.init();
  let prefix = header.bytes;
  let checksum: Buffer = Buffer.alloc(0);
  let length = 0;
  for (let last = false; !last; ) {
    const blockHeader = await input.take(3);
    const bits = blockHeader.readUIntLE(0, 3);
    last = (bits & 1) === 1;
    if (bits >> 3 > largestBlock) throw damaged(file, 'zstd', 'a block is too large');
    const body = await input.take(((bits >> 1) & 3) === runLengthBlock ? 1 : bits >> 3);
    if (last && header.hasChecksum) checksum = await input.take(4);
    // A copy, and no Buffer: fzstd relies on `slice` to copy.
    const bytes = new Uint8Array(Buffer.concat([prefix, blockHeader, body, checksum]));
    prefix = Buffer.alloc(0);
    try {
      decoder.push(bytes, last);
    } catch (error) {
      throw damaged(file, 'zstd', messageOf(error));
    }
    for (const block of output.splice(0)) {
      if (header.hasChecksum) hasher.update(block);
      length += block.length;
      if (block.length > 0) yield Buffer.from(block.buffer, block.byteOffset, block.length);
    }
    // One read of the file may expand to gigabytes, and heartbeats must go out meanwhile.
    await setImmediate();
  }
  if (length !== (header.contentSize ?? length)) {
    throw damaged(file, 'zstd', 'its content is not of the stated size');
  }
  if (
    header.hasChecksum &&
    Number.parseInt(hasher.digest().slice(8), 16) !== checksum.readUInt32LE()
  ) {
    throw damaged(file, 'zstd', 'its checksum does not match');
  }
}
