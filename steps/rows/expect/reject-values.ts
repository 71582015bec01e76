import type { Condition } from '../../../core/conditions.js';
import { excerpt } from '../../../core/text.js';
import { asText } from '../../../warehouse/corrections/window.js';
import { exceptRows } from '../../../warehouse/merge/model.js';
import { literal } from '../../../warehouse/sql.js';
import { analysedScratch } from '../../../warehouse/staging/scratch.js';
import { stagingColumn } from '../../../warehouse/staging/staging-table.js';
import { type AllocatedLoad, ordinalColumn } from '../../load/current-load.js';
import { conditionSql } from '../conditions.js';
import { withoutDeletes } from '../deleting-rows.js';
import type { LoadRows, Publication } from '../load-rows.js';
import { rejectRows } from '../reject-rows.js';
import { positionOf, valuesField } from './expect-needs.js';

/** Sets aside the rows that fail `expect.values`. A row that only deletes brings no values. */
export async function rejectValues(
  publication: Publication,
  values: Condition,
  rows: LoadRows,
  deletes: string,
): Promise<LoadRows> {
  const { tx, ref, allocation } = publication;
  const { mapping } = allocation;
  const tests = Object.entries(values).map(([from, test]) => {
    const at = positionOf(mapping, { field: `${valuesField}.${from}` });
    const value = `to_json(left(${asText(stagingColumn(at))}, 100))::text`;
    const problem = ` does not meet ${valuesField}, which asks for ${excerpt(JSON.stringify(test))}.`;
    return {
      holds: conditionSql(valuesField, { [from]: test }, publication),
      name: literal(mapping.columns[at].name),
      reason: `coalesce(${value}, 'An empty value') || ${literal(problem)}`,
    };
  });
  const ofFirstFailed = (part: 'name' | 'reason'): string =>
    `case ${tests.map((test) => `when not ${test.holds} then ${test[part]}`).join(' ')} end`;
  const bad = await analysedScratch(
    tx,
    ref,
    `select k, ${ordinalColumn(mapping)} as ordinal,
       ${ofFirstFailed('name')} as column_name, ${ofFirstFailed('reason')} as reason
     from (${withoutDeletes(rows.query, deletes)}) staged
     where not (${tests.map(({ holds }) => holds).join(' and ')})`,
  );
  if (bad.rows === 0) return rows;
  await rejectRows(publication, { ...bad, remedy: `Correct the row, or change ${valuesField}.` });
  return {
    ...rows,
    query: exceptRows(rows.query, `table ${bad.table}`),
    rows: rows.rows - bad.rows,
    rejected: rows.rejected + bad.rows,
  };
}

/** Throws if `expect.values` has a value that its column could not hold. */
export function assertValuesFit(load: AllocatedLoad): void {
  conditionSql(valuesField, load.plan.spec.expect?.values, load);
}
