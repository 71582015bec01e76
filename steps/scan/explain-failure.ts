import { GapfreeError } from '../../core/errors.js';
import { quoted } from '../../core/text.js';
import { type CopyRefusal, copyRefusalOf } from '../../warehouse/staging/copy-refusal.js';
import type { EncodeJob } from './encode-partition.js';
import { assertUnchanged, reread } from './reread.js';

/** The best explanation of why a partition could not be copied. */
export async function explainCopyFailure(job: EncodeJob, error: unknown): Promise<unknown> {
  const refusal = copyRefusalOf(error);
  const aboutData = error instanceof GapfreeError && /^BAD_(FILE|ROW|VALUE)$/.test(error.code);
  if (!refusal && !aboutData) return error;
  await assertUnchanged(job, job.counted);
  return (refusal && (await locate(job, refusal))) ?? error;
}

/** PostgreSQL counts the lines of our stream. Users need the line of their file. */
async function locate(job: EncodeJob, refusal: CopyRefusal): Promise<GapfreeError | undefined> {
  let row = refusal.row;
  for await (const { batch, file } of reread(job, job.counted)) {
    if (row >= batch.rows) {
      row -= batch.rows;
      continue;
    }
    const column = refusal.column === undefined ? undefined : job.mapping.columns[refusal.column];
    const what = column ? `The value is not a valid ${column.type}` : 'The row cannot be stored';
    return new GapfreeError('BAD_VALUE', `${what}. PostgreSQL says: ${refusal.reason}`, {
      where: { file, line: batch.lines[row], column: column?.name },
      remedy: `Correct ${column ? `the value of ${quoted(column.name)}` : 'the row'}.`,
    });
  }
  return undefined;
}
