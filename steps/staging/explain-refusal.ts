import { GapfreeError } from '../../core/errors.js';
import { placeOf } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import type { EncodeJob } from '../scan/encode-partition.js';
import { reread } from '../scan/reread.js';
import type { Refused } from './copy-partition.js';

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
