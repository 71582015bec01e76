import { type ErrorCode, GapfreeError } from '../../core/errors.js';
import { runningOffsets } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import { errorOfReject, type RejectedRecord, sizeOfReject } from '../../core/rejects.js';
import { hasRejectsBetween, recordRejects } from '../../warehouse/ledger/rejects.js';
import { type Fault, firstFaults } from '../../warehouse/staging/pending-rejects.js';
import { countedJob } from '../read/counted-job.js';
import { rejectedRecord } from '../read/rejected-record.js';
import { reread } from '../read/reread.js';
import type { Publication } from './load-rows.js';

/** Staged rows that publish finds bad. `table` has the columns `ordinal`, `reason` and `column_name`. */
export interface BadRows {
  table: string;
  rows: number;
  remedy: string;
  code?: ErrorCode;
}

/** Sets the rows aside, or fails the load if there are too many. */
export async function rejectRows(publication: Publication, bad: BadRows): Promise<void> {
  const { tx, budget, pendingRejects } = publication;
  if (bad.rows === 0) return;
  if (!budget.admits(bad.rows)) {
    const [fault] = await tx.query<Fault>(firstFaults(bad.table, 1, bad.code));
    const example = await recordAtFault(publication, fault);
    throw budget.refusal(errorOfReject(example).with({ remedy: bad.remedy }));
  }
  budget.spend(bad.rows);
  await pendingRejects.add(firstFaults(bad.table, budget.kept, bad.code));
}

/** Whether stage, or publish so far, has set aside a record with an ordinal in this span. */
export async function hasRejectsIn(
  { tx, ref, pendingRejects }: Publication,
  span: [number, number],
): Promise<boolean> {
  return (await hasRejectsBetween(tx, ref, span)) || pendingRejects.hasBetween(span);
}

/** Comes after the last check, so that a partition is read once however many of them found faults. */
export async function recordPendingRejects(publication: Publication): Promise<void> {
  const { tx, ref, pendingRejects } = publication;
  const found = recordsAtFault(publication, pendingRejects.inOrder());
  for await (const { partition, records } of found)
    await recordRejects(tx, ref, partition, records);
}

/** Reads on to the partition's end, since only that shows that its files have not changed. */
export async function recordAtFault(
  publication: Publication,
  fault: Fault,
): Promise<RejectedRecord> {
  const found: RejectedRecord[] = [];
  for await (const { records } of recordsAtFault(publication, [fault])) found.push(...records);
  return found[0];
}

/**
 * Staging has neither lines nor raw text, so the records are read again. `faults` are in order.
 * The records come in groups of bounded size.
 */
export async function* recordsAtFault(
  publication: Publication,
  faults: Fault[] | AsyncIterator<Fault>,
): AsyncIterable<{ partition: number; records: RejectedRecord[] }> {
  const { context, tx, ref, allocation } = publication;
  const queue = Array.isArray(faults) ? faults.values() : faults;
  let next = await queue.next();
  for (const [partition, first] of runningOffsets(allocation.counts).entries()) {
    if (next.done) return;
    if (next.value.ordinal >= first + allocation.counts[partition]) continue;
    const job = await countedJob(context, tx, ref, publication, partition);
    let records: RejectedRecord[] = [];
    let [size, ordinal, spokeAt] = [0, first, performance.now()];
    for await (const read of reread(job, job.counted)) {
      const end = ordinal + read.batch.rows;
      for (; !next.done && next.value.ordinal < end; next = await queue.next()) {
        const fault = next.value;
        const error = new GapfreeError(fault.code ?? 'BAD_ROW', fault.reason, {
          where: { column: fault.column ?? undefined },
        });
        const record = rejectedRecord(read, fault.ordinal - ordinal, fault.ordinal, error);
        records.push(record);
        size += sizeOfReject(record);
        if (size < limits.heldRejectBytes) continue;
        yield { partition, records };
        [records, size] = [[], 0];
      }
      ordinal = end;
      // A transaction that sits idle is ended.
      if (performance.now() - spokeAt < 1000) continue;
      await tx.execute('select');
      spokeAt = performance.now();
    }
    if (records.length > 0) yield { partition, records };
  }
}
