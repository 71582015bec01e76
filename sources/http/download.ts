import type { IncomingMessage } from 'node:http';
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { grouped } from '../../core/text.js';
import { inBlocks, StreamDigest } from '../digest.js';
import type { ListContext, Spooled } from '../source.js';
import { decoded } from './decode.js';
import { brokeOff, statusError, webPage } from './errors.js';
import { bodyOf, type Remote, request } from './request.js';

/** Without a length or chunks, a body that was cut off looks just like one that is complete. */
export function hasMarkedEnd({ statusCode, headers }: IncomingMessage): boolean {
  const isChunked = /chunked$/i.test(headers['transfer-encoding'] ?? '');
  return isChunked || 'content-length' in headers || statusCode === 204;
}

export function claimsHtml({ headers }: IncomingMessage): boolean {
  return /^(text\/html|application\/xhtml)/i.test(headers['content-type'] ?? '');
}

/** Spools a whole answer. Its version is its digest, so file memory needs nothing from the server. */
export async function download(
  remote: Remote,
  answer: IncomingMessage,
  spool: ListContext['spool'],
): Promise<Spooled & { version: string }> {
  const { path } = remote;
  assertFits(path, Number(answer.headers['content-length']));
  const digest = new StreamDigest();
  async function* content(): AsyncIterable<Buffer> {
    let size = 0;
    for await (const block of inBlocks(decoded(path, answer.headers, wholeBody(remote, answer)))) {
      if (size === 0 && isWebPage(answer, block)) throw webPage(path);
      size += block.length;
      assertFits(path, size);
      digest.add(block);
      yield block;
    }
  }
  const spooled = await spool(content());
  return { ...spooled, version: `content ${digest.finish() ?? 'none'}` };
}

/** A body whose end is not marked is asked for again, and must be no longer the second time. */
async function* wholeBody(remote: Remote, answer: IncomingMessage): AsyncIterable<Buffer> {
  let unconfirmed = 0;
  for await (const chunk of bodyOf(remote, answer)) {
    unconfirmed += chunk.length;
    yield chunk;
  }
  if (hasMarkedEnd(answer)) return;
  await request(remote, {}, async (again) => {
    if (again.statusCode !== answer.statusCode) throw statusError(remote.path, again);
    for await (const chunk of bodyOf(remote, again)) {
      unconfirmed -= chunk.length;
      if (unconfirmed < 0) throw brokeOff(remote.path);
    }
  });
}

/** Scripts often send data as text/html, so the content must agree. */
function isWebPage(answer: IncomingMessage, start: Buffer): boolean {
  const opening = claimsHtml(answer) ? /^<[a-z!?]/i : /^<(!doctype html|html[\s>])/i;
  return opening.test(start.toString('utf8', 0, 4096).trimStart());
}

function assertFits(file: string, size: number): void {
  if (size > limits.downloadBytes) {
    throw new GapfreeError(
      'LIMIT_EXCEEDED',
      `This file must be downloaded whole, and has more than ${grouped(limits.downloadBytes)} bytes.`,
      {
        where: { file },
        remedy: 'Serve it with ranges and an ETag, at a URL without a query string, or split it.',
      },
    );
  }
}
