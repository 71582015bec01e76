import type { ParsedSpec } from '../../../core/parse-spec.js';
import type { Plan } from '../../../core/plan.js';
import { isSameName } from '../../../core/table-shape.js';
import { isRange, type WindowSpec, windowColumns } from '../../../core/window-spec.js';
import type { StepContext } from '../../load/context.js';
import { assertCountsFit } from '../../load/current-load.js';
import { RejectBudget } from '../../load/reject-budget.js';
import { insertRows } from '../../rows/insert-rows.js';
import type { LoadRows, Publication } from '../../rows/load-rows.js';
import { checkMayRemove } from '../../target/check-references.js';
import { type Mode, type Room, selectAll } from '../mode.js';
import { assertHasRows, assertNoFileTooYoung, assertNotSuperseded } from '../whole-source.js';
import { calendarOf, invalidWindow, spanOf } from './bounds.js';
import { findWindowColumn, windowColumn } from './columns.js';
import { asSource, findWindow } from './find-window.js';
import { assertNoLaterOverlap } from './overlap.js';
import { rejectOutside } from './reject-outside.js';

/** Deletes the rows in a range, or in the source's periods or groups, and adds those of the source. */
export function windowMode(spec: ParsedSpec, replace: WindowSpec): Mode {
  return {
    kind: 'window',
    // Where the keys begin is known only once the window is gone.
    keysEveryRow: false,
    remembersFiles: false,
    emptiesTable: isRange(replace),
    naturalKey: [],
    async select(_context, _shape, listed, young) {
      assertNoFileTooYoung('replace', young);
      return selectAll(listed);
    },
    selectsBy: 'by' in replace ? [replace.by].flat() : [replace.column],
    checkPlan: (context, plan) => checkWindow(context, plan, replace),
    needs: () => ({
      staged: [],
      filled: [],
      traced: spec.dryRun || (isRange(replace) && RejectBudget.tolerates(spec)),
    }),
    checkCount: assertHasRows,
    recheck: (job, tableOid) => assertNotSuperseded(job, tableOid, { windows: false }),
    screen: async (publication, rows) =>
      'by' in replace || isLookedUp(publication.plan, replace.column)
        ? rows
        : rejectOutside(publication, replace, rows),
    async makeRoom(publication, rows) {
      const unscreened = !('by' in replace) && isLookedUp(publication.plan, replace.column);
      const inside = unscreened ? await rejectOutside(publication, replace, rows) : rows;
      return clearWindow(publication, replace, inside);
    },
    async write(publication, rows) {
      const written = await insertRows(publication, rows);
      // A dry run with too many bad rows has those to tell of.
      if (publication.budget.spent <= publication.allocation.rejectsAllowed) {
        assertHasRows(publication.plan, written.rows.inserted);
      }
      return written;
    },
  };
}

function isLookedUp(plan: Plan, given: string): boolean {
  const name = findWindowColumn(plan, given)?.name ?? given;
  return plan.lookups?.some(({ column }) => column === name) ?? false;
}

async function checkWindow({ db }: StepContext, plan: Plan, replace: WindowSpec): Promise<void> {
  const { spec, shape, lookups = [] } = plan;
  if (!shape) return;
  if (lookups.some(({ dimension }) => isSameName(dimension, shape))) {
    throw invalidWindow('lookups must be into another table, for mode: replace.');
  }
  const [column] = windowColumns(replace).map((name) => windowColumn(plan, name));
  if (isRange(replace)) await spanOf(db, spec, replace, column);
  else if ('per' in replace) calendarOf(spec, column);
  await checkMayRemove(db, shape, spec.key);
}

async function clearWindow(
  publication: Publication,
  replace: WindowSpec,
  rows: LoadRows,
): Promise<Room> {
  const { plan, target } = publication;
  const { spec, shape: table, key } = plan;
  if (rows.rows === 0 && !isRange(replace)) return { rows, rowsRemoved: table ? 0 : undefined };
  // A source without rows may have no columns either.
  const filled = rows.rows > 0 || !table ? rows.columns : undefined;
  const columns = windowColumns(replace).map((name) => windowColumn(plan, name, filled));

  let rowsRemoved: number | undefined;
  if (table) {
    const window = await findWindow(
      publication,
      spec,
      replace,
      columns,
      await asSource(publication, rows),
    );
    await target.unlessRehearsing(() => assertNoLaterOverlap(publication, table, window, rows));
    rowsRemoved = await target.remove({ table, keyColumn: key.name, ranges: null, window });
  }
  const firstKey = await target.firstKey();
  const counts =
    rows.rejected > 0 ? [rows.rows] : publication.receipts.map((receipt) => receipt.rows);
  assertCountsFit(plan, counts, firstKey);
  return { rows: startingAt(rows, firstKey), rowsRemoved };
}

function startingAt(rows: LoadRows, firstKey: bigint): LoadRows {
  const shift = firstKey - rows.firstKey;
  if (shift === 0n) return rows;
  return {
    ...rows,
    query: `select ${[`k + (${shift}) as k`, ...rows.carried]} from (${rows.query}) staged`,
    firstKey,
    starts: rows.starts.map((start) => start + shift),
  };
}
