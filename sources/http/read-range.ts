import type { IncomingMessage } from 'node:http';
import type { SourceFile } from '../../core/bytes.js';
import { fileChanged, unreadable } from '../errors.js';
import { isEncoded } from './decode.js';
import { brokeOff, statusError } from './errors.js';
import { bodyOf, type Remote, request } from './request.js';
import { withRetries } from './retry.js';
import { onlyIfStill, versionOf } from './versions.js';

/** Where a body begins in its file, and the size of that file. Each is NaN if it is not stated. */
export function placeOf({ statusCode, headers }: IncomingMessage): { start: number; size: number } {
  if (statusCode === 200) return { start: 0, size: Number(headers['content-length']) };
  const [, start, size] = /^bytes (\d+)-\d+\/(\d+)$/i.exec(headers['content-range'] ?? '') ?? [];
  return { start: Number(start), size: Number(size) };
}

/** Exactly these bytes of the version that was listed. An answer that ends early is continued. */
export async function readRange(
  remote: Remote,
  file: SourceFile,
  start: number,
  end: number,
): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(end - start);
  let reached = start;

  async function take(answer: IncomingMessage): Promise<void> {
    const before = reached;
    let at = checkedStart(file, answer, reached);
    try {
      for await (const chunk of bodyOf(remote, answer)) {
        reached += chunk.subarray(reached - at).copy(bytes, reached - start);
        at += chunk.length;
        if (at > end) break;
      }
    } catch (error) {
      if (reached === before) throw error;
    }
    if (reached === before) throw brokeOff(file.path);
  }

  while (reached < end) {
    const headers = { range: `bytes=${reached}-${end - 1}`, ...onlyIfStill(file.version) };
    await withRetries(() => request(remote, headers, take), remote.signal);
  }
  return bytes;
}

/** Not every server honours conditions, and a cache may answer with the whole file. */
function checkedStart(file: SourceFile, answer: IncomingMessage, wanted: number): number {
  const { path } = file;
  const { statusCode: status, headers } = answer;
  if (status === 404 || status === 410) throw fileChanged(path, 'it no longer exists');
  if (status === 412 || status === 416) throw fileChanged(path, 'it was overwritten');
  if (status !== 200 && status !== 206) throw statusError(path, answer);
  const { start, size } = placeOf(answer);
  if (versionOf(headers) !== file.version || (size >= 0 && size !== file.size)) {
    throw fileChanged(path, 'the server now gives another version of it');
  }
  if (start <= wanted && !isEncoded(headers)) return start;
  throw unreadable(
    path,
    'The server sent other bytes than the range that was asked for.',
    'Add a query string to the URL, such as ?whole, to have it downloaded in one piece.',
  );
}
