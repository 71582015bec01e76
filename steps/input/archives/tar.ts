import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import tar, { type Header } from 'tar-stream';
import type { ByteReader } from '../../../core/bytes.js';
import { decompress } from '../../../formats/compression/codecs.js';
import {
  assertFewMembers,
  assertModestExpansion,
  type Directory,
  damagedArchive,
  type Entry,
} from './directory.js';

const headerBytes = 512;
/** Only long names and padding lie between members. This bounds the expansion outside them. */
const mostBytesBetween = 16 * 1024 * 1024;

/** Reads the whole file, since a tar has no directory. It has no checksums either, so this takes them. */
export async function listTar(
  file: ByteReader,
  kind: 'tar' | 'tar.gz',
  signal: AbortSignal,
): Promise<Directory> {
  const entries: Entry[] = [];
  let [members, length, end] = [0, 0, 0];
  async function* content(): AsyncIterable<Buffer> {
    for await (const chunk of kind === 'tar' ? file.read(0, file.size) : decompress(file, 'gzip')) {
      signal.throwIfAborted();
      length += chunk.length;
      if (length > end + mostBytesBetween) throw new Error('it has bytes of no member');
      yield chunk;
    }
  }

  const input = Readable.from(content(), { objectMode: false });
  const extract = tar.extract();
  input.on('error', (error) => extract.destroy(error));
  input.pipe(extract as unknown as NodeJS.WritableStream);
  try {
    for await (const entry of extract) {
      const { name, size, type } = entry.header;
      assertFewMembers(file, ++members);
      const offset = entry.offset + headerBytes;
      end = offset + (type === 'directory' ? 0 : size);
      if (type === 'directory') continue;
      if (kind === 'tar.gz') assertModestExpansion(file, end);
      let sum = 0;
      for await (const chunk of entry) sum = crc32(chunk as Buffer, sum);
      entries.push({ name, size, offset, crc32: sum, ...natureOf(entry.header) });
    }
    // Otherwise a file that was cut between two members would pass for whole.
    if (length < end + headerBytes) throw new Error('its end mark is missing');
  } catch (error) {
    signal.throwIfAborted();
    throw damagedArchive(file.name, input.errored ?? error);
  } finally {
    input.destroy();
  }
  return { kind, entries, unpackedSize: kind === 'tar.gz' ? length : undefined };
}

function natureOf({ type, pax }: Header): Pick<Entry, 'special' | 'refusal'> {
  if (type && !Object.keys(pax ?? {}).some((key) => key.startsWith('GNU.sparse'))) {
    return { special: type !== 'file' && type !== 'contiguous-file' };
  }
  const problem = 'This member is sparse, or of an unknown type.';
  return { special: false, refusal: { problem, remedy: 'Pack it as an ordinary file.' } };
}
