import { isUtf8 } from 'node:buffer';
import yauzl, { type Entry as ZipEntry } from 'yauzl';
import type { BlockReader } from './block-readers.js';
import { assertFewMembers, type Directory, damagedArchive, type Entry } from './directory.js';

const utf8Flag = 0x800;
const [stored, deflated] = [0, 8];
const [unixFile, unixFolder] = [0o10, 0o4];

/** Reads only the directory at the file's end. Undefined for a workbook or another document. */
export async function listZip(file: BlockReader): Promise<Directory | undefined> {
  const entries: Entry[] = [];
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(new Ranges(file), file.size, {
      decodeStrings: false,
      validateEntrySizes: false,
    });
    assertFewMembers(file, zip.entryCount);
    for await (const entry of zip.eachEntry()) entries.push(...describe(entry));
  } catch (error) {
    throw damagedArchive(file.name, error);
  }
  const has = (part: string): boolean => entries.some(({ name }) => name === part);
  const isDocument = has('_rels/.rels') || (has('mimetype') && has('content.xml'));
  return isDocument ? undefined : { kind: 'zip', entries };
}

class Ranges extends yauzl.RandomAccessReader {
  constructor(private readonly file: BlockReader) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, bytesRead?: number) => void,
  ): void {
    this.file
      .bytes(position, position + length)
      .then((bytes) => done(null, bytes.copy(buffer, offset)))
      .catch(done);
  }
}

function describe(entry: ZipEntry): Entry[] {
  const { fileNameRaw, extraFields, compressionMethod } = entry;
  // macOS and Linux write UTF-8 without saying so.
  const flags = isUtf8(fileNameRaw) ? utf8Flag : 0;
  const name = yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
  const type = entry.externalFileAttributes >>> 28;
  if (name.endsWith('/') || type === unixFolder) return [];
  return [
    {
      name,
      size: entry.uncompressedSize,
      offset: entry.relativeOffsetOfLocalHeader,
      crc32: entry.crc32,
      deflatedSize: compressionMethod === stored ? undefined : entry.compressedSize,
      // What was zipped from a pipe is marked as one, but has its content.
      special: type > unixFile,
      refusal: refusalOf(entry),
    },
  ];
}

function refusalOf(entry: ZipEntry): Entry['refusal'] {
  if (entry.isEncrypted()) {
    return { problem: 'This member is encrypted.', remedy: 'Pack it without a password.' };
  }
  if ([stored, deflated].includes(entry.compressionMethod)) return undefined;
  return {
    problem: `This member is compressed with zip method ${entry.compressionMethod}, and not with Deflate.`,
    remedy: 'Pack it again with Deflate, or unpack it.',
  };
}
