import type { Stats } from 'ssh2';
import type { SourceFile } from '../../core/bytes.js';
import { grouped } from '../../core/text.js';
import type { SourceAccess } from '../access.js';
import { fileChanged, isMissing } from '../errors.js';
import type { ByteStore } from '../hashed-reader.js';
import { rangedStore } from '../ranged-store.js';
import { type Connection, withConnection } from './connection.js';
import { hasStatus, sftpError } from './errors.js';
import { reach } from './reach.js';
import { hasTimeOf } from './versions.js';

/** Every server must allow reads of this size. */
const readBytes = 32 * 1024;
/** Together they fill the 2 MiB that SSH lets a server send ahead. */
const readsInFlight = 64;

/** It holds nothing open between ranges, so a lost connection costs only the range in progress. */
export async function openOnServer(file: SourceFile, access: SourceAccess): Promise<ByteStore> {
  const explain = (error: unknown): never => {
    const isGone = isMissing(error) || hasStatus(error, 'noSuchFile');
    throw isGone ? fileChanged(file.path, 'it no longer exists') : sftpError(file.path, error);
  };
  const { login, gate, path } = await reach(file.path, access);
  await gate.checkPath(path).catch(explain);

  async function readRange(connection: Connection, start: number, end: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(end - start);
    const isFull = await connection.withHandle(
      (sftp, answer) => sftp.open(path, 'r', answer),
      (handle) => fill(bytes, connection, handle, start),
    );
    // Afterwards, so that it vouches for the bytes that were read.
    assertUnchanged(file, await connection.ask<Stats>((sftp, answer) => sftp.stat(path, answer)));
    if (!isFull) throw fileChanged(file.path, 'it has become shorter');
    return bytes;
  }
  return rangedStore(file, (start, end) =>
    withConnection(login, (connection) => readRange(connection, start, end)).catch(explain),
  );
}

/** Keeps many reads in flight, since each takes a round trip. False if the file ends too soon. */
async function fill(
  bytes: Buffer,
  connection: Connection,
  handle: Buffer,
  position: number,
): Promise<boolean> {
  let next = 0;
  async function readInTurn(): Promise<boolean> {
    while (next < bytes.length) {
      let at = next;
      const stop = Math.min(at + readBytes, bytes.length);
      next = stop;
      // A server may send less than it was asked for.
      while (at < stop) {
        const count = await connection.ask<number>((sftp, answer) =>
          sftp.read(handle, bytes, at, stop - at, position + at, answer),
        );
        if (count === 0) return false;
        at += count;
      }
    }
    return true;
  }
  return (await Promise.all(Array.from({ length: readsInFlight }, readInTurn))).every(Boolean);
}

function assertUnchanged({ path, size, version }: SourceFile, now: Stats): void {
  if (now.size !== size) {
    throw fileChanged(path, `its size went from ${grouped(size)} to ${grouped(now.size)} bytes`);
  }
  if (!hasTimeOf(version, now)) throw fileChanged(path, 'it was written again');
}
