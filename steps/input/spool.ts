import { type BlockNote, countLineBreaks, type SourceFile } from '../../core/bytes.js';
import type { PlanRef } from '../../core/steps.js';
import { blockBytes, blockHash, inBlocks } from '../../sources/digest.js';
import type { ByteStore } from '../../sources/hashed-reader.js';
import type { ListContext, Spooled, SpoolOptions } from '../../sources/source.js';
import type { Database } from '../../warehouse/database.js';
import {
  readSpoolBlocks,
  readSpoolNotes,
  type SpoolBlock,
  writeSpool,
} from '../../warehouse/staging/spool.js';
import { newStagingName } from '../../warehouse/staging/staging-table.js';
import type { StepContext } from '../load/context.js';

/** Each read of a spool is a transaction, which costs as much as a block or two. */
const blocksAtOnce = 8;

/** What sources list with. Whatever they spool belongs to this plan, and is dropped with it. */
export function listContext(
  { db, access, signal, sourceConnections }: StepContext,
  ref: PlanRef,
): ListContext {
  return {
    access,
    signal,
    sourceConnections,
    openSpool: async (file) => spoolStore(file, db),
    spool: (chunks, options) => spoolChunks(db, ref, chunks, { ...options, signal }),
  };
}

export async function spoolChunks(
  db: Database,
  owner: PlanRef,
  chunks: AsyncIterable<Buffer>,
  { countLines, signal }: SpoolOptions & { signal?: AbortSignal } = {},
): Promise<Spooled> {
  const spooled = { spool: newStagingName(owner, 'query'), size: 0 };
  async function* blocks(): AsyncIterable<SpoolBlock> {
    for await (const bytes of inBlocks(chunks)) {
      const index = spooled.size / blockBytes;
      spooled.size += bytes.length;
      yield { bytes, note: countLines ? await noteOf(bytes, index) : null };
    }
  }
  await db.transaction((tx) => writeSpool(tx, spooled.spool, blocks()), { signal });
  return spooled;
}

async function noteOf(block: Buffer, index: number): Promise<BlockNote> {
  const hash = blockHash(index).update(block).digest('hex');
  return { hash, lineBreaks: await countLineBreaks([block]) };
}

export function spoolStore({ path, size, spool }: SourceFile, db?: Database): ByteStore {
  if (!spool || !db) throw new Error(`${path} has no spool within reach.`);
  let held = { first: 0, count: 0, blocks: Promise.resolve<Buffer[]>([]) };
  return {
    name: path,
    size,
    async fetch(start) {
      const index = start / blockBytes;
      const end = held.first + held.count;
      if (index < held.first || index >= end) {
        // A reader that goes straight on gets more at a time.
        const wanted = index === end ? Math.min(held.count + 1, blocksAtOnce) : 1;
        const count = Math.min(wanted, Math.ceil(size / blockBytes) - index);
        held = { first: index, count, blocks: readSpoolBlocks(db, spool, index, count) };
      }
      const { first, blocks } = held;
      return (await blocks)[index - first];
    },
    notes: (first, limit) => readSpoolNotes(db, spool, first, limit),
    close: async () => {},
  };
}
