import type { ParsedSpec } from '../../../core/parse-spec.js';
import type { TableShape } from '../../../core/table-shape.js';
import { isRange, windowColumns } from '../../../core/window-spec.js';
import { fromOldRows, rangesOfLoad } from '../../../warehouse/corrections/old-rows.js';
import {
  hasRowIn,
  type RowSource,
  typedLiteral,
  type Window,
} from '../../../warehouse/corrections/window.js';
import { laterWindows } from '../../../warehouse/ledger/loads-of-table.js';
import { identifier } from '../../../warehouse/sql.js';
import type { PublishJob } from '../../load/current-load.js';
import type { LoadRows } from '../../rows/load-rows.js';
import { superseded } from '../whole-source.js';
import { spanOf } from './bounds.js';
import { findWindowColumn, type WindowColumn } from './columns.js';
import { asSource, findWindow } from './find-window.js';

/** A slow load must not undo a quicker, newer one whose window overlaps its own. */
export async function assertNoLaterOverlap(
  job: PublishJob,
  table: TableShape,
  window: Window,
  rows: LoadRows,
): Promise<void> {
  for (const { loadId, plan } of await laterWindows(job.tx, job.ref.loadId, table.oid)) {
    const held = fromOldRows({ table, keyColumn: job.plan.key.name, ranges: rangesOfLoad(loadId) });
    const theirs: RowSource = {
      rows: `select * ${held}`,
      row: (name) => `source.${identifier(name)}`,
    };
    // Windows may be drawn by different columns, so they overlap where one holds a row of the other.
    const overlaps =
      !plan ||
      (await hasRowIn(job.tx, theirs, window)) ||
      (await reachesInto(job, rows, plan.spec, theirs));
    if (overlaps) throw superseded(loadId, ' Their windows overlap.');
  }
}

/** Whether this load's rows, or its range, reach into a later load's window. If in doubt, they do. */
async function reachesInto(
  job: PublishJob,
  rows: LoadRows,
  later: ParsedSpec,
  theirs: RowSource,
): Promise<boolean> {
  if (!later.replace) return true;
  const names = windowColumns(later.replace);
  const columns = names.flatMap((name) => findWindowColumn(job.plan, name) ?? []);
  if (columns.length < names.length || (await rangesMeet(job, later, columns[0]))) return true;
  if (rows.rows === 0) return false;
  if (!columns.every((column) => rows.columns.some(({ name }) => name === column.name)))
    return true;
  const window = await findWindow(job, later, later.replace, columns, theirs);
  return hasRowIn(job.tx, await asSource(job, rows), window);
}

async function rangesMeet(
  { tx, plan }: PublishJob,
  later: ParsedSpec,
  column: WindowColumn,
): Promise<boolean> {
  const [ours, theirs] = [plan.spec.replace, later.replace];
  if (!ours || !theirs || !isRange(ours) || !isRange(theirs)) return false;
  if (findWindowColumn(plan, ours.column)?.name !== column.name) return false;
  const spans = [
    await spanOf(tx, plan.spec, ours, column),
    await spanOf(tx, later, theirs, column),
  ];
  const [[from, to], [theirFrom, theirTo]] = spans.map((span) =>
    span.map((end) => typedLiteral(end, column.type)),
  );
  return (await tx.query(`select where ${from} < ${theirTo} and ${theirFrom} < ${to}`)).length > 0;
}
