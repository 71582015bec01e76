import { closeSync, constants, fstatSync, open, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import type { SourceFile } from '../../core/bytes.js';
import { grouped } from '../../core/text.js';
import { blockBytes } from '../digest.js';
import { codeOf, diskError, fileChanged, isMissing } from '../errors.js';
import type { ByteStore } from '../hashed-reader.js';
import type { DiskGate } from './gates.js';

/** A canonical path is no link, and a pipe put in the file's place must not make `open` wait. */
const openFlags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

// Asking about an open file, or closing one that was only read, is quicker than a trip to Node's
// thread pool. Opening and reading may wait for a disk, so they go there.
const openDescriptor = promisify(open);
const readDescriptor = promisify(read);

/** A scanning thread has nothing else to do meanwhile, and a small file nothing to read ahead. */
const isReadInPlace = (size: number): boolean => !isMainThread && size <= blockBytes;

export async function openOnDisk(file: SourceFile, gate: DiskGate): Promise<ByteStore> {
  let descriptor: number | undefined;
  try {
    await gate.checkPath(file.path);
    descriptor = await (isReadInPlace(file.size) ? openSync : openDescriptor)(file.path, openFlags);
    await gate.checkOpened?.(file.path, descriptor);
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw fileChanged(file.path, 'it is no longer a regular file');
    if (stats.size !== file.size) {
      const sizes = `from ${grouped(file.size)} to ${grouped(stats.size)} bytes`;
      throw fileChanged(file.path, `its size went ${sizes}`);
    }
    return diskStore(file, descriptor);
  } catch (error) {
    if (descriptor !== undefined) closeSync(descriptor);
    if (isMissing(error)) throw fileChanged(file.path, 'it no longer exists');
    if (codeOf(error) === 'ELOOP') throw fileChanged(file.path, 'it has become a link');
    throw diskError(file.path, error);
  }
}

function diskStore({ path, size }: SourceFile, descriptor: number): ByteStore {
  const reading = new Set<Promise<Buffer>>();
  let closing: Promise<void> | undefined;

  async function readRange(start: number, end: number, spare?: Buffer): Promise<Buffer> {
    const bytes = spare?.subarray(0, end - start) ?? Buffer.allocUnsafe(end - start);
    try {
      if (closing) throw new Error('it has been closed');
      for (let filled = 0; filled < bytes.length; ) {
        const left = bytes.length - filled;
        const range = [descriptor, bytes, filled, left, start + filled] as const;
        const bytesRead = isReadInPlace(size)
          ? readSync(...range)
          : (await readDescriptor(...range)).bytesRead;
        if (bytesRead === 0) throw fileChanged(path, 'it has become shorter');
        filled += bytesRead;
      }
    } catch (error) {
      throw diskError(path, error);
    }
    return bytes;
  }

  return {
    name: path,
    size,
    fetch(start, end, spare) {
      const bytes: Promise<Buffer> = readRange(start, end, spare).finally(() =>
        reading.delete(bytes),
      );
      reading.add(bytes);
      return bytes;
    },
    close() {
      // The descriptor's number may go to another file at once, so no read may outlive it.
      closing ??= Promise.allSettled(reading).then(() => closeSync(descriptor));
      return closing;
    },
  };
}
