import { constants, type FileHandle, open } from 'node:fs/promises';
import type { SourceFile } from '../core/bytes.js';
import { isS3Url } from '../core/s3-url.js';
import { grouped } from '../core/text.js';
import { gateFor, type SourceAccess } from './access.js';
import { codeOf, diskError, fileChanged, isMissing } from './errors.js';
import { type ByteStore, HashedReader, type OpenFile } from './hashed-reader.js';
import { inlineStore } from './inline.js';
import { objectStore } from './s3/object-store.js';

export type { OpenFile };

/** A canonical path is no link, and a pipe put in the file's place must not make `open` wait. */
const openFlags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

export async function openFile(file: SourceFile, access: SourceAccess): Promise<OpenFile> {
  if (file.content !== undefined) return new HashedReader(inlineStore(file));
  if (isS3Url(file.path)) return new HashedReader(objectStore(file, access));
  const gate = await gateFor(access);
  let handle: FileHandle | undefined;
  try {
    await gate.checkPath(file.path);
    handle = await open(file.path, openFlags);
    await gate.checkOpened(file.path, handle.fd);
    const stats = await handle.stat();
    if (!stats.isFile()) throw fileChanged(file.path, 'it is no longer a regular file');
    if (stats.size !== file.size) {
      const sizes = `from ${grouped(file.size)} to ${grouped(stats.size)} bytes`;
      throw fileChanged(file.path, `its size went ${sizes}`);
    }
    return new HashedReader(diskStore(file, handle));
  } catch (error) {
    await handle?.close();
    if (isMissing(error)) throw fileChanged(file.path, 'it no longer exists');
    if (codeOf(error) === 'ELOOP') throw fileChanged(file.path, 'it has become a link');
    throw diskError(file.path, error);
  }
}

function diskStore({ path, size }: SourceFile, handle: FileHandle): ByteStore {
  return {
    name: path,
    size,
    async fetch(start, end) {
      const bytes = Buffer.allocUnsafe(end - start);
      try {
        for (let filled = 0; filled < bytes.length; ) {
          const { bytesRead } = await handle.read(
            bytes,
            filled,
            bytes.length - filled,
            start + filled,
          );
          if (bytesRead === 0) throw fileChanged(path, 'it has become shorter');
          filled += bytesRead;
        }
      } catch (error) {
        throw diskError(path, error);
      }
      return bytes;
    },
    close: () => handle.close(),
  };
}
