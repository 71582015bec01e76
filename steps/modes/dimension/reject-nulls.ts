import { listed, quoted } from '../../../core/text.js';
import { without } from '../../../warehouse/dimension/model.js';
import { literal } from '../../../warehouse/sql.js';
import { scratch } from '../../../warehouse/staging/scratch.js';
import { ordinalColumn } from '../../load/current-load.js';
import { conditionSql } from '../../rows/conditions.js';
import { assertNoRowNeeds, withoutDeletes } from '../../rows/deleting-rows.js';
import { type LoadRows, unfilledColumns } from '../../rows/load-rows.js';
import { rejectRows } from '../../rows/reject-rows.js';
import type { Job } from './apply-round.js';
import { deletedField } from './plan-dimension.js';

/** A deletion needs only its natural key and time, so staging has let NULLs and missing columns through. Returns the good rows. */
export async function rejectNulls(
  { publication, dimension, model }: Job,
  loaded: LoadRows,
): Promise<LoadRows> {
  if (!model.deletes) return loaded;
  const { tx, ref, plan, allocation } = publication;
  const gone = conditionSql(deletedField, dimension.deletedWhen, publication);
  const lacking = unfilledColumns(publication);
  if (lacking.length > 0) {
    const what = `what is NOT NULL in the table, without a default: ${listed(lacking.map(quoted))}`;
    await assertNoRowNeeds(publication, withoutDeletes(loaded.query, gone), what);
  }
  const tests = loaded.columns.flatMap(({ name, staged }) => {
    const identifies = model.naturalKey.some((column) => column.name === name);
    const required = plan.shape?.columns.some((column) => column.name === name && column.notNull);
    if (!identifies && !required) return [];
    return `when ${staged} is null ${identifies ? '' : `and not ${gone}`} then ${literal(name)}`;
  });
  const bad = await scratch(
    tx,
    ref,
    `select * from (
       select k, ${ordinalColumn(allocation.mapping)} as ordinal, case ${tests.join(' ')} end as column_name,
         'The field is empty, but the column needs a value.' as reason
       from (${loaded.query}) s) judged
     where column_name is not null`,
  );
  if (bad.rows === 0) return loaded;
  await rejectRows(publication, { ...bad, remedy: 'Fill in the value.' });
  return {
    ...loaded,
    query: without(loaded.query, bad.table),
    rows: loaded.rows - bad.rows,
    rejected: loaded.rejected + bad.rows,
  };
}
