import { posix } from 'node:path';
import type { Member, SourceFile } from '../../../core/bytes.js';
import { GapfreeError } from '../../../core/errors.js';
import { codecOf, decompress } from '../../../formats/compression/codecs.js';
import type { Request } from '../../../sources/matches.js';
import { hasArchiveName } from '../../../sources/member-paths.js';
import type { ListContext, Source } from '../../../sources/source.js';
import { type BlockReader, StoreReader } from './block-readers.js';
import type { Directory } from './directory.js';

const dataName = /\.(csv|tsv|txt|json|jsonl|ndjson|parquet|xlsx|xlsm)(\.gz|\.zst)?$/i;
const tarHeaderBytes = 512;

/** Opening every file of a large folder would slow each plan, so names choose which are looked at. */
export function mayBeArchive({ path, spool }: SourceFile, { entry, pattern }: Request): boolean {
  if (hasArchiveName(path)) return true;
  if (dataName.test(path)) return false;
  const namedOutright = spool !== undefined || posix.basename(pattern) === posix.basename(path);
  return namedOutright || entry.members !== undefined;
}

/** Undefined if the content is no archive. The libraries load with the first that is. */
export async function readDirectory(
  source: Source,
  file: SourceFile,
  context: ListContext,
): Promise<Directory | undefined> {
  const reader = new StoreReader(await source.open(file, context));
  try {
    const kind = await kindOf(reader);
    if (kind === 'zip') return await (await import('./zip.js')).listZip(reader);
    return kind && (await (await import('./tar.js')).listTar(reader, kind, context.signal));
  } finally {
    await reader.close();
  }
}

async function kindOf(file: BlockReader): Promise<Member['kind'] | undefined> {
  const head = await file.bytes(0, tarHeaderBytes);
  if (isTar(head, file.name)) return 'tar';
  if (/^504b(?:0304|0506|0708)/.test(head.toString('hex', 0, 4))) return 'zip';
  if (codecOf(head, {}) !== 'gzip') return undefined;
  let start = Buffer.alloc(0);
  try {
    for await (const chunk of decompress(file, 'gzip')) {
      start = Buffer.concat([start, chunk]);
      if (start.length >= tarHeaderBytes) break;
    }
  } catch (error) {
    // Whatever else it is, its reader will tell of the damage.
    const isDamage = error instanceof GapfreeError && error.code === 'BAD_FILE';
    if (!isDamage || hasArchiveName(file.name)) throw error;
  }
  return isTar(start.subarray(0, tarHeaderBytes), file.name) ? 'tar.gz' : undefined;
}

/** A tar without members is all zeros. */
function isTar(head: Buffer, name: string): boolean {
  if (/^ustar(?:\0| {2}\0)/.test(head.toString('latin1', 257, 265))) return true;
  const isBlank = head.length === tarHeaderBytes && head.every((byte) => byte === 0);
  return isBlank && /\.(tar|tar\.gz|tgz)$/i.test(name);
}
