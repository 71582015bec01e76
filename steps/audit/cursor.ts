import { defaultCursorName } from '../../core/cursor-spec.js';
import { kindOfValue } from '../../core/cursor-values.js';
import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { listed, quoted } from '../../core/text.js';
import type { Database } from '../../warehouse/database.js';
import {
  cursorNames,
  forgetCursors,
  recallCursor,
  recordCursor,
} from '../../warehouse/ledger/cursors.js';
import { lockTable } from '../../warehouse/target/lock-table.js';
import { findKeyedTable } from './find-table.js';

export interface ShownCursor {
  name: string;
  /** Null after a reset, like `connection` and `loadId`. */
  column: string | null;
  connection: string | null;
  /** Null is the beginning. */
  position: string | null;
  /** The next position, while transactions of the source hold it back. */
  pending: string | null;
  loadId: string | null;
  movedAt: string;
}

export interface ResetCursor {
  table: string;
  name: string;
  from: string | null;
  to: string | null;
  warnings: string[];
}

/** Long enough for a publish under way to finish. No workflow retries this. */
const retryBusyMs = 60_000;

export async function showCursors(
  db: Database,
  table: string,
  { name }: { name?: string } = {},
): Promise<{ table: string; cursors: ShownCursor[]; warnings: string[] }> {
  const { shape, warnings } = await findKeyedTable(db, { table });
  const names = await cursorNames(db, shape.oid);
  if (name !== undefined && !names.includes(name)) throw noSuchCursor(shape, name, names);
  const cursors: ShownCursor[] = [];
  for (const each of name === undefined ? names : [name]) {
    const found = await recallCursor(db, shape.oid, each);
    if (!found) continue;
    const { state, loadId, movedAt } = found;
    cursors.push({
      name: each,
      column: state.follows?.column ?? null,
      connection: state.follows?.connection ?? null,
      position: state.position ?? null,
      pending: state.pending?.position ?? null,
      loadId,
      movedAt,
    });
  }
  return { table: formatTableName(shape), cursors, warnings };
}

/** Makes the next load read from `to`, or else from the beginning, as if none of those rows had been loaded. */
export async function resetCursor(
  db: Database,
  table: string,
  { name: given, to }: { name?: string; to?: string } = {},
): Promise<ResetCursor> {
  const { shape, warnings } = await findKeyedTable(db, { table });
  return db.transaction(
    async (tx) => {
      if ((await lockTable(tx, shape))?.oid !== shape.oid) {
        throw new GapfreeError('BAD_TABLE', 'The table was dropped or renamed just now.');
      }
      const names = await cursorNames(tx, shape.oid);
      const name = given ?? (names.length === 1 ? names[0] : defaultCursorName);
      const old = await recallCursor(tx, shape.oid, name);
      if (!old) throw noSuchCursor(shape, name, names);
      const { position, digests } = old.state;
      if (to !== undefined) assertFits(to, position);

      // Rows without a value are not at or after `to`, so they stay loaded.
      const kept = to === undefined ? undefined : digests;
      await forgetCursors(tx, shape.oid, { name, sparingNullsOf: kept?.id });
      const state = { position: to, floor: to, digests: kept };
      await recordCursor(tx, shape.oid, { name, state, loadId: null });
      const move = { from: position ?? null, to: to ?? null };
      return { table: formatTableName(shape), name, ...move, warnings };
    },
    { retryBusyMs },
  );
}

function assertFits(value: string, position: string | undefined): void {
  const [given, held] = [value, position ?? value].map(kindOfValue);
  if (given && given === held) return;
  throw new GapfreeError('INVALID_USAGE', `${quoted(value)} is no value for this cursor.`, {
    remedy: position
      ? `Give one like its position, ${quoted(position)}.`
      : 'Give a number, or a date or time such as 2031-03-30T14:30:00Z.',
  });
}

function noSuchCursor(table: TableShape, name: string, names: string[]): GapfreeError {
  const which = names.length > 0 ? ` named ${quoted(name)}` : '';
  return new GapfreeError('BAD_CURSOR', `${formatTableName(table)} has no cursor${which}.`, {
    remedy:
      names.length > 0
        ? `Give --name one of these: ${listed(names.map(quoted))}.`
        : 'Its first load with a cursor begins at cursor.start, or else reads every row.',
  });
}
