import { quoted } from '../../../core/text.js';
import { isRange, type WindowSpec } from '../../../core/window-spec.js';
import { asText, inSpans } from '../../../warehouse/corrections/window.js';
import { literal } from '../../../warehouse/sql.js';
import { scratch } from '../../../warehouse/staging/scratch.js';
import { ordinalColumn } from '../../load/current-load.js';
import type { LoadRows, Publication } from '../../rows/load-rows.js';
import { ordinalOfPlace } from '../../rows/lookups/lookup-pass.js';
import { rejectRows } from '../../rows/reject-rows.js';
import { calendarOf, spanOf } from './bounds.js';
import { windowColumn } from './columns.js';
import { asSource } from './find-window.js';

/** Sets aside the rows that are outside a range, or in no period. Loading again would double them. */
export async function rejectOutside(
  publication: Publication,
  replace: Exclude<WindowSpec, { by: string[] }>,
  rows: LoadRows,
): Promise<LoadRows> {
  if (rows.rows === 0) return rows;
  const { tx, ref, plan, allocation } = publication;
  const column = windowColumn(plan, replace.column, rows.columns);
  const { row } = await asSource(publication, rows);
  const value = row(column.name);

  let inside: string;
  let problem: string;
  if (isRange(replace)) {
    [inside] = inSpans(column.name, [await spanOf(tx, plan.spec, replace, column)])(row);
    problem = `is outside the range to replace, from ${quoted(String(replace.from))} up to but not including ${quoted(String(replace.to))}`;
  } else {
    inside = `isfinite(${value}::${calendarOf(plan.spec, column).type})`;
    problem = `is in no ${replace.per} that could be replaced`;
  }
  const bad = await scratch(
    tx,
    ref,
    `select k, ${ordinalOfPlace({ ...publication, starts: rows.starts })} as ordinal,
       coalesce(to_json(left(${asText('value')}, 100))::text, 'An empty value') || ${literal(` ${problem}.`)} as reason,
       ${literal(column.name)}::text as column_name
     from (select k, ${ordinalColumn(allocation.mapping) ?? 'k'} as place, ${value} as value
           from (${rows.query}) source where ${inside} is not true) outside`,
  );
  if (bad.rows === 0) return rows;
  const remedy = isRange(replace)
    ? 'Correct the row, or widen replace.from and replace.to.'
    : 'Give the row a date.';
  await rejectRows(publication, { ...bad, remedy });
  await tx.execute(`analyze ${bad.table} (k)`);
  return {
    ...rows,
    query: `select * from (${rows.query}) staged
      where not exists (select from ${bad.table} bad where bad.k = staged.k)`,
    rows: rows.rows - bad.rows,
    rejected: rows.rejected + bad.rows,
  };
}
