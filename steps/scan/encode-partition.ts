import { createCopyEncoder } from '../../schema/copy-encoder.js';
import type { Mapping } from '../../schema/mapping.js';
import { reread } from './reread.js';
import type { ScanJob } from './scan-job.js';
import type { PieceTally } from './tally.js';

export interface EncodeJob extends ScanJob {
  counted: PieceTally[];
  mapping: Mapping;
  firstKey: string;
  load: { loadId: string; loadedAt: string };
}

/** Small files are gathered up to this, so that each does not cost a write to the socket. */
const smallestChunk = 64 * 1024;

/** A partition as COPY text, with its accepted rows numbered from `firstKey`. */
export async function* encodePartition(job: EncodeJob): AsyncIterable<Buffer> {
  const encoder = createCopyEncoder(job.mapping, {
    firstKey: BigInt(job.firstKey),
    sources: job.options,
    load: job.load,
    onBadRow({ error }) {
      throw error;
    },
  });
  let gathered: Buffer[] = [];
  let size = 0;
  for await (const { batch, file, ...place } of reread(job, job.counted)) {
    const chunk = encoder.encode(batch, file, place);
    gathered.push(chunk);
    size += chunk.length;
    if (size < smallestChunk) continue;
    yield gathered.length === 1 ? chunk : Buffer.concat(gathered);
    [gathered, size] = [[], 0];
  }
  if (size > 0) yield Buffer.concat(gathered);
}
