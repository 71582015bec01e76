import { setTimeout as sleep } from 'node:timers/promises';
import type { CursorState } from '../../../core/cursor.js';
import { highestOf, type Point } from '../../../core/cursor-values.js';
import { limits } from '../../../core/limits.js';
import { counted } from '../../../core/text.js';
import { type Warning, warning } from '../../../core/warnings.js';
import { narrowed, type SourceDatabase } from '../../input/databases/source-database.js';
import type { CursorReading } from './reading.js';

export interface NextPosition {
  position: Point | undefined;
  pending?: CursorState['pending'];
  warnings: Warning[];
}

const pollMs = 50;

/**
 * The highest value below which no transaction can still commit a row. Call it before the rows are
 * read: their snapshot then holds all that those transactions wrote.
 */
export async function nextPosition(reading: CursorReading): Promise<NextPosition> {
  const { context, ref, database, cursor, column, state } = reading;
  // In this order: whoever took a value up to `highest` has ended by now, or is among `open`.
  const highest = await highestValue(reading);
  const open = await database.openTransactions();
  await context.probe('plan.transactionsNoted', ref);
  if (!open) {
    const warnings = cursor.lookBack === undefined ? [unguarded(reading)] : [];
    return { position: highestOf(reading.position, highest), warnings };
  }

  let { position } = reading;
  if (state.pending) {
    // The earlier position waits on. A new one each time would never be confirmed on a busy source.
    const blockers = await database.stillOpen(state.pending.waitsFor);
    if (blockers.length > 0) {
      return { position, pending: state.pending, warnings: [heldBack(blockers.length)] };
    }
    position = highestOf(position, column.scale.parse(state.pending.position));
  }
  if (highest === undefined || highestOf(position, highest) === position) {
    return { position, warnings: [] };
  }
  const waitsFor = await outlasting(database, open, context.signal);
  if (waitsFor.length === 0) return { position: highest, warnings: [] };
  return { position, pending: { position: column.scale.spell(highest), waitsFor }, warnings: [] };
}

/** A row that is dated in the future must not carry the cursor past today's, nor a NaN hide them. */
function highestValue({ database, query, column, position }: CursorReading) {
  return database.snapshot(async (snapshot): Promise<Point | undefined> => {
    const after = column.spell(position);
    const ceiling = column.scale.ceiling ?? (await snapshot.clock(column.type));
    const bounds = [after && column.is('>', after), ceiling && column.is('<=', ceiling)];
    const where = bounds.filter(Boolean).join(' and ');
    const value = await snapshot.highest(narrowed(database.dialect, query, { where }), column.name);
    return value === undefined ? undefined : column.scale.parse(value);
  });
}

/** Those of the transactions that are still open after a short wait. */
async function outlasting(
  database: SourceDatabase,
  transactions: string[],
  signal: AbortSignal,
): Promise<string[]> {
  let open = transactions;
  const deadline = performance.now() + limits.cursorWaitMs;
  while (open.length > 0 && performance.now() < deadline) {
    await sleep(pollMs, undefined, { signal });
    open = await database.stillOpen(open);
  }
  return open;
}

function unguarded({ column }: CursorReading): Warning {
  const example = column.scale.holds === 'times' ? '10m' : '1000';
  return warning(
    'CURSOR_UNGUARDED',
    'This source does not show its open transactions, so a row that commits after a later one was read ' +
      `would be missed. Set cursor.lookBack (--look-back) to cover the longest of them, such as ${example}.`,
  );
}

function heldBack(transactions: number): Warning {
  return warning(
    'CURSOR_HELD',
    `The cursor stays where it is, because ${counted(transactions, 'transaction')} of the source ` +
      `${transactions === 1 ? 'has' : 'have'} been open since an earlier load. No row is lost or doubled, but each load reads more.`,
  );
}
