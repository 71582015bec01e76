import { GapfreeError } from '../../core/errors.js';
import { runningOffsets } from '../../core/keys.js';
import { errorOfReject, type RejectedRecord } from '../../core/rejects.js';
import { recordRejects } from '../../warehouse/ledger/rejects.js';
import { countedJob } from '../read/counted-job.js';
import { rejectedRecord } from '../read/rejected-record.js';
import { reread } from '../read/reread.js';
import type { Publication } from './load-rows.js';

export interface Fault {
  ordinal: number;
  reason: string;
  column: string | null;
}

/** Staged rows that publish finds bad. `table` has the columns `ordinal`, `reason` and `column_name`. */
export interface BadRows {
  table: string;
  rows: number;
  remedy: string;
}

const page = 5000;

/** Sets the rows aside, or fails the load if there are too many. */
export async function rejectRows(publication: Publication, bad: BadRows): Promise<void> {
  const { tx, ref, budget } = publication;
  const tooMany = !budget.admits(bad.rows);
  budget.spend(bad.rows);
  for (let after = -1; bad.rows > 0; ) {
    const faults = await tx.query<Fault>(
      `select ordinal::float8, reason, column_name as column from ${bad.table} where ordinal > $1
       order by ordinal fetch first $2 rows with ties`,
      [after, tooMany ? 1 : Math.min(budget.kept, page)],
    );
    for await (const { partition, records } of recordsAtFault(publication, faults)) {
      if (tooMany) throw budget.refusal(errorOfReject(records[0]).with({ remedy: bad.remedy }));
      await recordRejects(tx, ref, partition, records);
    }
    if (faults.length < page || budget.kept <= page) return;
    after = faults[faults.length - 1].ordinal;
  }
}

/** Staging has neither lines nor raw text, so the records are read again. `faults` are in order. */
export async function* recordsAtFault(
  publication: Publication,
  faults: Fault[],
): AsyncIterable<{ partition: number; records: RejectedRecord[] }> {
  const { context, tx, ref, allocation } = publication;
  let next = 0;
  for (const [partition, first] of runningOffsets(allocation.counts).entries()) {
    const end = first + allocation.counts[partition];
    if (!(faults[next]?.ordinal < end)) continue;
    const job = await countedJob(context, tx, ref, publication, partition);
    const records: RejectedRecord[] = [];
    let [ordinal, spokeAt] = [first, performance.now()];
    for await (const read of reread(job, job.counted)) {
      for (; faults[next]?.ordinal < ordinal + read.batch.rows; next++) {
        const fault = faults[next];
        const error = new GapfreeError('BAD_ROW', fault.reason, {
          where: { column: fault.column ?? undefined },
        });
        records.push(rejectedRecord(read, fault.ordinal - ordinal, fault.ordinal, error));
      }
      ordinal += read.batch.rows;
      // A transaction that sits idle is ended.
      if (performance.now() - spokeAt < 1000) continue;
      await tx.execute('select');
      spokeAt = performance.now();
    }
    yield { partition, records };
  }
}
