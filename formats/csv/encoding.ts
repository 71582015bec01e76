import { isAscii, isUtf8 } from 'node:buffer';
import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { countWesternUtf8, withoutChanceUtf8 } from './chance-utf8.js';
import { looksWestern } from './western.js';

/** An encoding in which ASCII is itself, so that a file can be scanned and cut as it is. */
export type ByteEncoding = 'utf-8' | 'windows-1252';
/** Any other is turned into UTF-8 before it is scanned, so its file is read whole. */
export type StreamEncoding = Exclude<ReadOptions['encoding'], ByteEncoding | 'utf-16' | undefined>;

/** How much is weighed, from the first byte that is not ASCII. */
const evidenceBytes = 64 * 1024;
const utf8Sequence = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** The bytes that `streamEncodingOf` needs. */
export const signatureBytes = 64;

/** It outranks `encoding`, which may be meant for the load's other files. */
export const hasUtf8Bom = (start: Buffer): boolean => start.toString('hex', 0, 3) === 'efbbbf';

/** The stated one, or UTF-16, told by its BOM or by the zero halves of its ASCII characters. */
export function streamEncodingOf(
  start: Buffer,
  encoding: ReadOptions['encoding'],
): StreamEncoding | undefined {
  if (encoding === 'utf-8' || encoding === 'windows-1252' || hasUtf8Bom(start)) return undefined;
  if (encoding !== undefined && encoding !== 'utf-16') return encoding;
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  const units = Math.min(start.length, signatureBytes) >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at < 2 * units; at += 2) {
    if (start[at] !== 0 && start[at + 1] === 0) little++;
    if (start[at] === 0 && start[at + 1] !== 0) big++;
  }
  const clear = Math.abs(little - big) > Math.max(1, units / 3);
  if (!clear && encoding === undefined) return undefined;
  return big > little ? 'utf-16be' : 'utf-16le';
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
      throw new GapfreeError('BAD_FILE', `The file is not valid ${name}, or is cut off.`, {
        where: { file },
        remedy: `Save it again, or set \`encoding\` if it is not ${name}.`,
      });
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

/**
 * Passes a file's bytes on, and reports its encoding before it passes any that is not ASCII.
 * The verdict rests on the same bytes however they arrive.
 */
export async function* watchEncoding(
  chunks: AsyncIterable<Buffer>,
  report: (encoding: ByteEncoding) => void,
): AsyncIterable<Buffer> {
  const held: Buffer[] = [];
  let heldBytes = 0;
  let decided = false;
  // The letters before the first such byte are evidence too.
  let lead = '';
  const release = (): Buffer => {
    const bytes = Buffer.concat(held.splice(0));
    report(weigh(lead + bytes.toString('latin1', 0, evidenceBytes)));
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
      lead = (lead + chunk.toString('latin1', Math.max(0, first - 2), first)).slice(-2);
      yield chunk.subarray(0, first);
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
export async function findEncoding(chunks: AsyncIterable<Buffer>): Promise<ByteEncoding> {
  let found: ByteEncoding | undefined;
  const report = (encoding: ByteEncoding): void => {
    found = encoding;
  };
  for await (const _ of watchEncoding(chunks, report)) if (found) break;
  return found ?? 'utf-8';
}

/**
 * Windows-1252 seldom forms a UTF-8 sequence by chance, so a few of those outweigh bad bytes.
 * Text in some other encoding is left as UTF-8, where its rows are bad and not misread.
 */
function weigh(evidence: string): ByteEncoding {
  const strays = isUtf8(Buffer.from(evidence, 'latin1'))
    ? 0
    : (evidence.replace(utf8Sequence, '').match(/[\x80-\xff]/g)?.length ?? 0);
  const against = strays + countWesternUtf8(evidence);
  if (against === 0) return 'utf-8';
  const sequences = withoutChanceUtf8(evidence).match(utf8Sequence)?.length ?? 0;
  return against > 4 * sequences && looksWestern(evidence) ? 'windows-1252' : 'utf-8';
}
