import type { IncomingHttpHeaders } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';

/** Any other name is passed over: stores put a charset there, and zstd is known by its content. */
const decoders = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

function decodersFor({ 'content-encoding': names = '' }: IncomingHttpHeaders): (() => Transform)[] {
  return names
    .split(',')
    .flatMap((name) => decoders.get(name.trim().toLowerCase()) ?? [])
    .reverse();
}

export function isEncoded(headers: IncomingHttpHeaders): boolean {
  return decodersFor(headers).length > 0;
}

/** Undoes a Content-Encoding, which some servers apply although they were asked not to. */
export async function* decoded(
  file: string,
  headers: IncomingHttpHeaders,
  body: AsyncIterable<Buffer>,
): AsyncIterable<Buffer> {
  let [received, unpacked] = [0, 0];
  async function* counted(): AsyncIterable<Buffer> {
    for await (const chunk of body) {
      received += chunk.length;
      yield chunk;
    }
  }
  // A failure anywhere in a pipeline also ends its last stream, and is thrown from there.
  const content = decodersFor(headers).reduce<AsyncIterable<Buffer>>(
    (input, decoder) => pipeline(input, decoder(), () => {}),
    counted(),
  );
  try {
    for await (const chunk of content) {
      unpacked += chunk.length;
      const most = Math.max(limits.freeExpansionBytes, received * limits.archiveExpansion);
      if (unpacked > most) throw expandsTooMuch(file);
      yield chunk;
    }
  } catch (error) {
    throw error instanceof GapfreeError ? error : damaged(file);
  }
}

function damaged(file: string): GapfreeError {
  return new GapfreeError(
    'BAD_FILE',
    'The answer is incomplete, or is not compressed as its Content-Encoding says.',
    { where: { file }, remedy: 'Put the file on the server again, or correct that header.' },
  );
}

function expandsTooMuch(file: string): GapfreeError {
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    `The answer unpacks to more than ${limits.archiveExpansion} times its size.`,
    { where: { file }, remedy: 'Serve it without a Content-Encoding.' },
  );
}
