import { NeedsText } from '../../columns/copy/binary-rows.js';
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { placeOf } from '../../core/records.js';
import type { RejectedRecord } from '../../core/rejects.js';
import { sizeOfReject } from '../../core/rejects.js';
import type { PlanRef } from '../../core/steps.js';
import { quoted } from '../../core/text.js';
import { recordRejects } from '../../warehouse/ledger/rejects.js';
import type { Session } from '../../warehouse/session.js';
import { type CopyRefusal, copyRefusalOf } from '../../warehouse/staging/copy-refusal.js';
import { copyToStaging, type Destination } from '../../warehouse/staging/staging-table.js';
import type { RejectBudget } from '../load/reject-budget.js';
import type { EncodeJob } from '../read/encode-partition.js';
import { reread } from '../read/reread.js';
import { encodeOnAnyCore } from '../read/threads.js';
import { transformPartition } from '../read/transform/transform-partition.js';
import type { TransformJob } from '../read/transform/transform-pass.js';
import { type AttachableJob, copyToAttachable } from './copy-attachable.js';

export interface CopyJob {
  here: PlanRef & { partition: number };
  job: EncodeJob;
  transform?: TransformJob;
  table: Destination;
  attachable?: AttachableJob;
  budget: RejectBudget;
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

/** Fills a staging table, and records the rejects in the same transaction. */
export async function copyPartition(
  tx: Session,
  { here, job, transform, table, attachable, budget, onChunk }: CopyJob,
): Promise<{ rows: number; rejected: number; used: number; dropped: number }> {
  const encoded = transform ? transformPartition(job, transform) : encodeOnAnyCore(job);
  const chunks = encoded[Symbol.asyncIterator]();
  const offsets: Uint32Array[] = [];
  let used: number | undefined;
  const skipped: Uint32Array[] = [];
  let rejected = 0;
  let dropped = 0;
  let waiting: RejectedRecord[] = [];
  let ended = false;
  let rows = 0;

  // A connection cannot insert during a COPY, so the COPY pauses for the rejects.
  async function* untilPause(): AsyncIterable<Buffer> {
    for (let bytes = 0; bytes < limits.heldRejectBytes; ) {
      const { done, value } = await chunks.next();
      ended = done === true;
      if (done) return;
      if (value.offsets) offsets.push(value.offsets);
      used = value.used;
      dropped += value.dropped?.length ?? 0;
      // Only a refusal of the text format is traced to its record.
      if (value.dropped?.length && !job.binary) skipped.push(value.dropped);
      if (value.rejects.length > 0)
        skipped.push(
          Uint32Array.from(value.rejects, ({ record }) => record.ordinal - job.firstOrdinal),
        );
      for (const { record, error } of value.rejects) {
        rejected++;
        if (!budget.admits(rejected)) throw budget.refusal(error);
        if (rejected > budget.kept) continue;
        waiting.push(record);
        bytes += sizeOfReject(record);
      }
      if (value.lines.length > 0) yield value.lines;
      await onChunk();
    }
  }

  try {
    while (!ended) {
      rows += await (attachable
        ? copyToAttachable(tx, attachable, untilPause(), job.binary)
        : copyToStaging(tx, table, untilPause(), job.binary));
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
    let offset = rows + refusal.row;
    const inOrder = Uint32Array.from(skipped.flatMap((part) => [...part])).sort();
    for (const each of inOrder) if (each <= offset) offset++;
    throw new Refused(job.firstOrdinal + offset, refusal);
  } finally {
    await chunks.return?.();
  }
  return { rows, rejected, dropped, used: used ?? rows + rejected };
}

function itemAt(parts: Uint32Array[], index: number): number {
  let left = index;
  for (const part of parts) {
    if (left < part.length) return part[left];
    left -= part.length;
  }
  throw new GapfreeError('INTERNAL', `PostgreSQL refused row ${index}, which was never sent.`);
}

/** PostgreSQL counts the lines of our stream. Users need the line of their file. */
export async function explainRefusal(
  job: EncodeJob,
  { ordinal, refusal }: Refused,
): Promise<GapfreeError> {
  const column = refusal.column === undefined ? undefined : job.mapping.columns[refusal.column];
  const what = column ? `The value is not a valid ${column.type}` : 'The row cannot be stored';
  const error = new GapfreeError('BAD_VALUE', `${what}. PostgreSQL says: ${refusal.reason}`, {
    remedy: `Correct ${column ? `the value of ${quoted(column.name)}` : 'the row'}.`,
  });
  let row = ordinal - job.firstOrdinal;
  for await (const read of reread(job, job.counted)) {
    const { right } = read.batch;
    const { batch, file } = column && right?.targets.includes(column.name) ? right : read;
    if (row < batch.rows) {
      return error.with({ where: { file, ...placeOf(batch, row), column: column?.name } });
    }
    row -= batch.rows;
  }
  return error;
}
