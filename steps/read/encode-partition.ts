import { createCopyEncoder } from '../../columns/copy-encoder.js';
import type { Mapping } from '../../columns/mapping.js';
import type { GapfreeError } from '../../core/errors.js';
import type { Flaw, RecordBatch } from '../../core/records.js';
import type { RejectedRecord } from '../../core/rejects.js';
import { rejectedRecord } from './rejected-record.js';
import { type FileBatch, reread } from './reread.js';
import type { ScanJob } from './scan-job.js';
import type { PieceTally } from './tally.js';

export interface EncodeJob extends ScanJob {
  counted: PieceTally[];
  mapping: Mapping;
  firstKey: string;
  firstOrdinal: number;
  load: { loadId: string; loadedAt: string };
  /** By ordinal, the records that PostgreSQL has refused. */
  refused: Map<number, GapfreeError>;
  /** COPY's binary format rather than its text. */
  binary?: boolean;
}

/** Some rows for COPY, and the records among theirs that were left out. */
export interface Encoded {
  /** It lasts only until the next chunk is asked for. */
  lines: Buffer;
  rejects: { record: RejectedRecord; error: GapfreeError }[];
  /** The records that `where` dropped, among those of the partition. */
  dropped?: Uint32Array;
  /** From a transform: each line's source record, among those of the partition. */
  offsets?: Uint32Array;
  /** In a transform's last chunk: how many records it did not drop. */
  used?: number;
}

/** Small files are gathered up to this, so that each does not cost a write to the socket. */
const smallestChunk = 64 * 1024;

/** A partition for COPY, with its accepted rows numbered from `firstKey`. */
export async function* encodePartition(job: EncodeJob): AsyncIterable<Encoded> {
  let current: FileBatch;
  let ordinal = job.firstOrdinal;
  let rejects: Encoded['rejects'] = [];
  let dropped: number[] = [];
  const encoder = createCopyEncoder(job.mapping, {
    firstKey: BigInt(job.firstKey),
    binary: job.binary,
    lend: true,
    sources: job.options,
    load: job.load,
    onBadRow({ row, error: found }) {
      const error = job.refused.get(ordinal + row) ?? found;
      rejects.push({ record: rejectedRecord(current, row, ordinal + row, error), error });
    },
    onDropped: (row) => dropped.push(ordinal + row - job.firstOrdinal),
  });
  let gathered: Buffer[] = [];
  let size = 0;
  for await (current of reread(job, job.counted)) {
    const { batch, file } = current;
    const chunk = encoder.encode(withRefusals(batch, ordinal, job.refused), file, {
      ...current,
      firstOrdinal: ordinal,
    });
    ordinal += batch.rows;
    size += chunk.length;
    if (size + dropped.length < smallestChunk && rejects.length === 0) {
      gathered.push(Buffer.from(chunk));
      continue;
    }
    const lines = gathered.length === 0 ? chunk : Buffer.concat([...gathered, chunk]);
    yield { lines, rejects, dropped: Uint32Array.from(dropped) };
    [gathered, size, rejects, dropped] = [[], 0, [], []];
  }
  if (size + dropped.length > 0) {
    yield { lines: Buffer.concat(gathered), rejects, dropped: Uint32Array.from(dropped) };
  }
}

export function withRefusals(
  batch: RecordBatch,
  first: number,
  refused: EncodeJob['refused'],
): RecordBatch {
  const flaws = [...refused]
    .filter(([ordinal]) => ordinal >= first && ordinal < first + batch.rows)
    .map(([ordinal, { problem }]): [number, Flaw] => [ordinal - first, { problem }]);
  return flaws.length === 0 ? batch : { ...batch, flaws: new Map([...batch.flaws, ...flaws]) };
}
