import { pipeline } from 'node:stream/promises';
import { crc32, createInflateRaw } from 'node:zlib';
import type { Member, SourceFile } from '../../../core/bytes.js';
import { blockBytes } from '../../../sources/digest.js';
import { fileChanged } from '../../../sources/errors.js';
import type { ByteStore } from '../../../sources/hashed-reader.js';
import type { OpenContext, Source } from '../../../sources/source.js';
import { type BlockReader, UnpackedReader } from './block-readers.js';
import { damagedArchive } from './directory.js';
import { borrowArchive } from './open-archives.js';

type Ranges = Pick<ByteStore, 'fetch' | 'close'>;

const zipHeaderBytes = 30;
const zipHeaderMagic = 0x04034b50;

/** Opens a member by the place that its listing found, so the archive is not searched again. */
export async function openMember(
  source: Source,
  file: SourceFile,
  member: Member,
  context: OpenContext,
): Promise<ByteStore> {
  const { content, giveBack } = await borrowArchive(source, file, member, context);
  const ranges = await rangesOf(content, file, member).catch((error: unknown) => {
    giveBack(true);
    throw error;
  });
  const fetch = checked(ranges, file, member);
  let failed = false;
  let closing: Promise<void> | undefined;
  return {
    name: file.path,
    size: file.size,
    fetch: (start, end) =>
      fetch(start, end).catch((error: unknown) => {
        failed = true;
        throw error;
      }),
    close() {
      closing ??= ranges.close().finally(() => giveBack(failed));
      return closing;
    },
  };
}

async function rangesOf(
  archive: BlockReader,
  { path, size }: SourceFile,
  { kind, offset, deflatedSize }: Member,
): Promise<Ranges> {
  const first = kind === 'zip' ? await afterZipHeader(archive, offset, path) : offset;
  if (first + (deflatedSize ?? size) > archive.size) {
    throw damagedArchive(path, 'this member reaches past its end');
  }
  if (deflatedSize === undefined) {
    return {
      fetch: (start, end) => archive.bytes(first + start, first + end),
      close: async () => {},
    };
  }
  const inflated = new UnpackedReader(
    path,
    size,
    () => inflate(archive.read(first, first + deflatedSize), path, size),
    () => damagedArchive(path, 'this member is not of the stated size'),
  );
  return { fetch: (start, end) => inflated.bytes(start, end), close: () => inflated.close() };
}

/** The header ends with the lengths of a name and of extra fields, which follow it. */
async function afterZipHeader(zip: BlockReader, offset: number, path: string): Promise<number> {
  const header = await zip.bytes(offset, offset + zipHeaderBytes);
  if (header.length < zipHeaderBytes || header.readUInt32LE() !== zipHeaderMagic) {
    throw damagedArchive(path, 'this member is not where the directory says');
  }
  return offset + zipHeaderBytes + header.readUInt16LE(26) + header.readUInt16LE(28);
}

async function* inflate(
  chunks: AsyncIterable<Buffer>,
  path: string,
  size: number,
): AsyncIterable<Buffer> {
  const stream = createInflateRaw({ chunkSize: Math.min(size + 64, blockBytes) });
  // A failure destroys the stream, and is thrown by reading it.
  pipeline(chunks, stream).catch(() => {});
  try {
    yield* stream;
  } catch (error) {
    throw damagedArchive(path, error);
  }
}

/** Gives the last block only once the whole member has matched its CRC. Counting reads every block. */
function checked(ranges: Ranges, { path, size }: SourceFile, member: Member): Ranges['fetch'] {
  let [summed, sum] = [0, 0];
  return async function fetch(start: number, end: number): Promise<Buffer> {
    while (end === size && summed < start) await fetch(summed, summed + blockBytes);
    const bytes = await ranges.fetch(start, end);
    if (start === summed) [summed, sum] = [end, crc32(bytes, sum)];
    if (summed < size || sum === member.crc32) return bytes;
    throw member.kind === 'zip'
      ? damagedArchive(path, 'the checksum of this member does not match')
      : fileChanged(path, 'it is not what the archive held when it was listed');
  };
}
