import { describePlace, GapfreeError } from '../../../core/errors.js';
import { formatTableName } from '../../../core/table-name.js';
import { counted, excerpt, listed, quoted } from '../../../core/text.js';
import { ambiguousKey } from '../../../warehouse/merge/decide.js';
import { exceptRows } from '../../../warehouse/merge/model.js';
import { literal } from '../../../warehouse/sql.js';
import { analysedScratch } from '../../../warehouse/staging/scratch.js';
import type { FilledColumn } from '../../../warehouse/staging/staged-rows.js';
import { unfilledColumns } from '../../rows/load-rows.js';
import { recordsAtFault, rejectRows } from '../../rows/reject-rows.js';
import type { MergeJob } from './merge-job.js';

/** A row that deletes needs only its natural key, so staging has let NULLs through. */
export async function rejectNulls(job: MergeJob): Promise<{ source: string; rejected: number }> {
  const { tx, ref, publication, spec, source, naturalKey, compared } = job;
  const { plan, allocation } = publication;
  const isRequired = ({ name }: FilledColumn): boolean =>
    plan.shape?.columns.some((column) => column.name === name && column.notNull) ?? false;
  const isUnchecked = ({ name }: FilledColumn): boolean =>
    !allocation.mapping.columns.some((column) => column.name === name && column.notNull);
  const test = ({ name, staged }: FilledColumn, when: string): string =>
    `when ${staged} is null and ${when} then ${literal(name)}`;
  const tests = [
    ...naturalKey.filter(isUnchecked).map((column) => test(column, 'true')),
    ...compared.filter((c) => isRequired(c) && isUnchecked(c)).map((c) => test(c, 'not deletes')),
  ];
  if (!spec.deletedWhen || tests.length === 0) return { source, rejected: 0 };
  const bad = await analysedScratch(
    tx,
    ref,
    `select * from (
       select k, o as ordinal, 'The field is empty, but the column needs a value.' as reason,
         case ${tests.join(' ')} end as column_name
       from (${source}) s) judged
     where column_name is not null`,
  );
  await rejectRows(publication, { ...bad, remedy: 'Fill in the value.' });
  const good = bad.rows > 0 ? exceptRows(source, `table ${bad.table}`) : source;
  return { source: good, rejected: bad.rows };
}

/** A source may lack columns that a match keeps, but that a new row cannot do without. */
export function assertNewRowsComplete({ publication }: MergeJob, newRows: number): void {
  const { plan } = publication;
  const lacking = unfilledColumns(publication).map(quoted);
  if (newRows === 0 || lacking.length === 0) return;
  throw new GapfreeError(
    'COLUMN_MISMATCH',
    `This merge would add ${counted(newRows, 'row')} to ${formatTableName(plan.table)}, and the ` +
      `source lacks what is NOT NULL there, without a default: ${listed(lacking)}.`,
    { remedy: 'Add that to the source, give it a default, or leave out the new rows.' },
  );
}

export async function conflictError(
  { publication, clock }: MergeJob,
  ordinals: number[],
): Promise<GapfreeError> {
  const faults = ordinals
    .toSorted((a, b) => a - b)
    .map((ordinal) => ({ ordinal, reason: '', column: null }));
  const found = [];
  for await (const { records } of recordsAtFault(publication, faults)) found.push(...records);
  const [first, second] = found;
  const shared = clock ? `natural key and the ${quoted(clock.name)}` : 'natural key';
  const problem =
    ordinals[0] === ordinals[1]
      ? 'The transform made several rows of this record, with one natural key and different values:'
      : `This row has the ${shared} of ${describePlace({ file: first.file, line: first.line })}, and other values:\n` +
        `  ${excerpt(first.raw)}`;
  const byTime = clock ? '' : ' If a column says which is later, set merge.latestBy.';
  return new GapfreeError('DUPLICATE_MEMBER', `${problem}\n  ${excerpt(second.raw)}`, {
    where: { file: second.file, line: second.line },
    remedy: `Set merge.onDuplicate (--on-duplicate) to "first" or "last".${byTime}`,
  });
}

export async function assertOneMatchEach(job: MergeJob, source: string): Promise<void> {
  const twice = await ambiguousKey(job, source);
  if (twice === undefined) return;
  throw new GapfreeError(
    'DUPLICATE_MEMBER',
    `The table has several rows for the natural key ${excerpt(twice)}.`,
    { remedy: 'Delete all but one, or check merge.naturalKey.' },
  );
}
