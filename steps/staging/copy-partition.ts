import { GapfreeError } from '../../core/errors.js';
import { type RejectedRecord, tooManyRejects } from '../../core/rejects.js';
import type { PlanRef } from '../../core/steps.js';
import { NeedsText } from '../../schema/copy/binary-rows.js';
import { recordRejects } from '../../warehouse/ledger/rejects.js';
import type { Session } from '../../warehouse/session.js';
import { type CopyRefusal, copyRefusalOf } from '../../warehouse/staging/copy-refusal.js';
import { copyToStaging, type Destination } from '../../warehouse/staging/staging-table.js';
import type { EncodeJob } from '../scan/encode-partition.js';
import { encodeOnAnyCore } from '../scan/threads.js';
import { transformPartition } from '../transform/transform-partition.js';
import type { TransformJob } from '../transform/transform-pass.js';

export interface Copying {
  here: PlanRef & { partition: number };
  job: EncodeJob;
  transform?: TransformJob;
  table: Destination;
  /** The load's limit on rejects, what is left of it, and how many of them to keep. */
  rejects: { allowed: number; left: number; kept: number };
  onChunk(): void | Promise<void>;
}

/** PostgreSQL refused a value of the record with this ordinal. */
export class Refused extends Error {
  constructor(
    readonly ordinal: number,
    readonly refusal: CopyRefusal,
  ) {
    super(refusal.reason);
  }
}

/** A connection cannot insert during a COPY, so the COPY pauses when rejects take this much. */
const rejectBytes = 4 * 1024 * 1024;

/** Fills a staging table, and records the rejects in the same transaction. */
export async function copyPartition(
  tx: Session,
  { here, job, transform, table, rejects, onChunk }: Copying,
): Promise<{ rows: number; rejected: number; used: number }> {
  const encoded = transform ? transformPartition(job, transform) : encodeOnAnyCore(job);
  const chunks = encoded[Symbol.asyncIterator]();
  const offsets: Uint32Array[] = [];
  let used: number | undefined;
  const rejected: number[] = [];
  let waiting: RejectedRecord[] = [];
  let ended = false;
  let rows = 0;

  async function* untilPause(): AsyncIterable<Buffer> {
    for (let bytes = 0; bytes < rejectBytes; ) {
      const { done, value } = await chunks.next();
      ended = done === true;
      if (done) return;
      if (value.offsets) offsets.push(value.offsets);
      used = value.used;
      for (const { record, error } of value.rejects) {
        const count = rejected.push(record.ordinal);
        if (count > rejects.left) throw tooManyRejects(rejects.allowed, error);
        if (count > rejects.kept) continue;
        waiting.push(record);
        bytes += 4 * record.raw.length + 50 * record.header.length + 500;
      }
      if (value.lines.length > 0) yield value.lines;
      await onChunk();
    }
  }

  try {
    while (!ended) {
      rows += await copyToStaging(tx, table, untilPause(), job.binary);
      await recordRejects(tx, here, here.partition, waiting);
      waiting = [];
    }
  } catch (error) {
    const refusal =
      error instanceof GapfreeError && error.code !== 'LIMIT_EXCEEDED' && copyRefusalOf(error);
    if (!refusal) throw error;
    // PostgreSQL explains itself better when it reads the text.
    if (job.binary) throw new NeedsText();
    if (transform)
      throw new Refused(job.firstOrdinal + itemAt(offsets, rows + refusal.row), refusal);
    let ordinal = job.firstOrdinal + rows + refusal.row;
    for (const skipped of rejected) if (skipped <= ordinal) ordinal++;
    throw new Refused(ordinal, refusal);
  } finally {
    await chunks.return?.();
  }
  return { rows, rejected: rejected.length, used: used ?? rows + rejected.length };
}

function itemAt(parts: Uint32Array[], index: number): number {
  let left = index;
  for (const part of parts) {
    if (left < part.length) return part[left];
    left -= part.length;
  }
  throw new GapfreeError('INTERNAL', `PostgreSQL refused row ${index}, which was never sent.`);
}
