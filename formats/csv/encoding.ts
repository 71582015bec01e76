import { isAscii } from 'node:buffer';
import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { detectEncoding } from './detect-encoding.js';
import { decodeWindows1252 } from './windows-1252.js';

/** An encoding in which ASCII is itself, so that a file can be scanned and cut as it is. */
export type ByteEncoding = 'utf-8' | 'windows-1252';
/** Any other is turned into UTF-8 before it is scanned, so its file is read whole. */
export type StreamEncoding = Exclude<ReadOptions['encoding'], ByteEncoding | 'utf-16' | undefined>;

/** What a file that is not all ASCII was taken for. */
export interface Guess {
  encoding: ByteEncoding;
  /** Its first byte that is not ASCII, amid the bytes on either side. */
  excerpt: Buffer;
}

/** How much is judged, from the first byte that is not ASCII. */
const evidenceBytes = 64 * 1024;
const excerptMargin = 30;

/** The bytes that `streamEncodingOf` needs. */
export const signatureBytes = 1024;

/** It outranks `encoding`, which may be meant for the load's other files. */
export const hasUtf8Bom = (start: Buffer): boolean => start.toString('hex', 0, 3) === 'efbbbf';

/** The stated one, or UTF-16 if the file begins as that. */
export function streamEncodingOf(
  start: Buffer,
  encoding: ReadOptions['encoding'],
): StreamEncoding | undefined {
  if (encoding === 'utf-8' || encoding === 'windows-1252' || hasUtf8Bom(start)) return undefined;
  if (encoding !== undefined && encoding !== 'utf-16') return encoding;
  const detected = detectEncoding(start.subarray(0, signatureBytes));
  if (detected === 'utf-16le' || detected === 'utf-16be') return detected;
  return encoding === 'utf-16' ? 'utf-16le' : undefined;
}

export async function* toUtf8(
  chunks: AsyncIterable<Buffer>,
  encoding: StreamEncoding,
  file: string,
): AsyncIterable<Buffer> {
  // Node's own gbk lacks characters that the standard gives it.
  const decoder = new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding, { fatal: true });
  const name = encoding.startsWith('utf-16') ? 'UTF-16' : encoding;
  const decode = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw notValid(name, file);
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

export async function* windows1252ToUtf8(
  chunks: AsyncIterable<Buffer>,
  file: string,
): AsyncIterable<Buffer> {
  for await (const chunk of chunks) {
    const text = decodeWindows1252(chunk);
    if (text.includes('\uFFFD')) throw notValid('Windows-1252', file);
    yield Buffer.from(text);
  }
}

function notValid(encoding: string, file: string): GapfreeError {
  return new GapfreeError('BAD_FILE', `The file is not valid ${encoding}, or is cut off.`, {
    where: { file },
    remedy: `Save it again, or set \`encoding\` if it is not ${encoding}.`,
  });
}

/**
 * Passes a file's bytes on, and reports its encoding before it passes any that is not ASCII.
 * The verdict rests on the same bytes however they arrive.
 */
export async function* watchEncoding(
  chunks: AsyncIterable<Buffer>,
  report: (guess: Guess) => void,
): AsyncIterable<Buffer> {
  const held: Buffer[] = [];
  let heldBytes = 0;
  let decided = false;
  let lead = Buffer.alloc(0);
  const release = (): Buffer => {
    const bytes = Buffer.concat(held.splice(0));
    const detected = detectEncoding(bytes.subarray(0, evidenceBytes));
    report({
      encoding: detected === 'windows-1252' ? detected : 'utf-8',
      excerpt: Buffer.concat([lead, bytes.subarray(0, excerptMargin)]),
    });
    decided = true;
    return bytes;
  };
  for await (const chunk of chunks) {
    if (decided) {
      yield chunk;
      continue;
    }
    const first = heldBytes === 0 ? asciiLength(chunk) : 0;
    if (first > 0) {
      const ascii = chunk.subarray(0, first);
      lead = Buffer.concat([lead, ascii.subarray(-excerptMargin)]).subarray(-excerptMargin);
      yield ascii;
    }
    if (first === chunk.length) continue;
    held.push(chunk.subarray(first));
    heldBytes += chunk.length - first;
    if (heldBytes >= evidenceBytes) yield release();
  }
  if (held.length > 0) yield release();
}

function asciiLength(chunk: Buffer): number {
  return isAscii(chunk) ? chunk.length : chunk.findIndex((byte) => byte >= 0x80);
}

/** Reads as far as it takes to tell a file's encoding. */
export async function findEncoding(chunks: AsyncIterable<Buffer>): Promise<Guess | undefined> {
  let found: Guess | undefined;
  const report = (guess: Guess): void => {
    found = guess;
  };
  for await (const _ of watchEncoding(chunks, report)) if (found) break;
  return found;
}
