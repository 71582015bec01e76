import { GapfreeError } from '../../../core/errors.js';
import { allowed } from '../../../core/spec-fields.js';
import { formatTableName } from '../../../core/table-name.js';
import type { TableName } from '../../../core/table-shape.js';
import { counted, grouped, quoted } from '../../../core/text.js';
import type { Warning } from '../../../core/warnings.js';
import { warning } from '../../../core/warnings.js';
import { factColumns, findPointer } from '../../../warehouse/corrections/facts.js';
import { foreignKeysInto } from '../../../warehouse/corrections/foreign-keys.js';
import { lockGoing, refersToGoing } from '../../../warehouse/merge/apply.js';
import type { Changes } from '../../../warehouse/merge/decide.js';
import { countRows, findAbsentRows, keysOf, rowsTo } from '../../../warehouse/merge/decide.js';
import { literal } from '../../../warehouse/sql.js';
import type { Scratch } from '../../../warehouse/staging/scratch.js';
import type { PresentKeys } from '../../rows/present-keys.js';
import { keysInUse } from '../../target/check-references.js';
import type { MergeJob } from './merge-job.js';

/** The rows that go because the source lacks their natural keys, or a warning if they must stay. */
export async function absentRows(
  job: MergeJob,
  present: PresentKeys | undefined,
): Promise<{ absent?: Scratch; warnings: Warning[] }> {
  const { plan, budget } = job.publication;
  const { onAbsent, maxDeleted } = job.spec;
  if (onAbsent === 'keep' || !plan.shape) return { warnings: [] };
  const absent = await findAbsentRows(
    job,
    plan.shape.oid,
    present?.query ?? keysOf(job, job.source),
  );
  if (absent.rows === 0) return { warnings: [] };
  if (budget.spent > 0 || present?.unreadable) {
    const kept = `Kept ${counted(absent.rows, 'row')} that the source lacks, because it has rejected rows, which may be theirs.`;
    return { warnings: [warning('ABSENT_KEPT', kept)] };
  }
  const rows = await countRows(job);
  if (absent.rows <= allowed(maxDeleted, rows)) return { absent, warnings: [] };
  throw new GapfreeError(
    'TOO_MANY_DELETED',
    `The source lacks ${grouped(absent.rows)} of the table's ${counted(rows, 'row')}, and maxDeleted is ${maxDeleted}.`,
    {
      remedy:
        'Check that it is complete. If they have really gone, raise merge.maxDeleted (--max-deleted).',
    },
  );
}

export function emptyMirror(table: TableName): GapfreeError {
  return new GapfreeError(
    'NO_ROWS',
    `The source has no rows, so onAbsent would delete all of ${formatTableName(table)}.`,
    { remedy: 'Check that it is complete. If it is, set allowEmpty, and maxDeleted to "100%".' },
  );
}

/** Whether a foreign key or a lookup lets the table's rows point at each other. */
export async function refersToItself({ tx, publication: { plan } }: MergeJob): Promise<boolean> {
  if (!plan.shape) return false;
  const { oid } = plan.shape;
  return [...(await foreignKeysInto(tx, oid)), ...(await factColumns(tx, oid))].some(
    ({ own }) => own,
  );
}

/** Refuses to delete rows that others point at. A foreign key would fail, cascade or set NULL. */
export async function assertDeletable(
  job: MergeJob,
  going: string,
  changes: Changes,
): Promise<void> {
  const { tx, ref, publication } = job;
  const { plan, target } = publication;
  const { shape: table, key } = plan;
  if (!table) return;
  const name = formatTableName(table);
  // A dry run has not made the updates, which may end a row's reference.
  const updated = `select base from (${rowsTo(changes, 'update')}) u`;
  const changing = target.rehearses ? `${going} union all ${updated}` : going;

  const foreignKeys = await foreignKeysInto(tx, table.oid);
  if (foreignKeys.length > 0) await target.unlessRehearsing(() => lockGoing(job, going));
  for (const foreignKey of foreignKeys) {
    if (!(await refersToGoing(job, foreignKey, { going, changing }))) continue;
    throw new GapfreeError(
      'KEYS_IN_USE',
      `The foreign key ${quoted(foreignKey.name)} of ${formatTableName(foreignKey.from)} refers to ` +
        `rows that would be deleted from ${name}.`,
      { remedy: 'Delete or change the referring rows first.' },
    );
  }
  if (plan.spec.key.reuse) return;
  const ranges = `select ${literal(ref.loadId)}::uuid as load_id,
    range_agg(numrange(base::numeric, base::numeric + 1)) as keys from (${changing}) c`;
  const pointer = await findPointer(tx, table.oid, (held) => `${held} in (${going})`, {
    table,
    keyColumn: key.name,
    ranges,
  });
  if (!pointer) return;
  throw keysInUse(
    pointer,
    `Its row would be deleted from ${name}, so it would point at none.`,
    'Delete those facts first, or keep the row as closed with mode: dimension.',
  );
}
