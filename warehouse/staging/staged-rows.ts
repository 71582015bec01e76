import { runningOffsets } from '../../core/keys.js';
import type { TargetColumn } from '../../core/plan.js';
import type { Receipt } from '../ledger/receipts.js';
import type { Session } from '../session.js';
import { stagingColumn, stagingTable } from './staging-table.js';

export interface Move {
  stagingTable: string;
  /** The true offset less the planned one. */
  shift: bigint;
}

/** Shifts each partition so that its keys follow on from those of the one before. */
export function denseMoves(receipts: readonly Receipt[], firstKey: bigint): Move[] {
  return runningOffsets(receipts.map(({ rows }) => rows)).map((offset, at) => ({
    stagingTable: receipts[at].stagingTable,
    shift: firstKey + BigInt(offset) - BigInt(receipts[at].firstKey),
  }));
}

/** A query for the rows of these partitions, in order: the shifted key `k`, then `c0` and so on. */
export function stagedRows(columns: readonly unknown[], moves: readonly Move[]): string {
  const values = columns.map((_, index) => `, ${stagingColumn(index)}`).join('');
  return moves
    .map(
      (move) => `select k + (${move.shift}) as k${values} from ${stagingTable(move.stagingTable)}`,
    )
    .join(' union all ');
}

/** The first rows of such a query, as text. */
export async function firstRowsOf(
  tx: Session,
  rows: string,
  keyColumn: string,
  columns: readonly TargetColumn[],
): Promise<Record<string, string | null>[]> {
  const names = [keyColumn, ...columns.map(({ name }) => name)];
  const values = ['k', ...columns.map((_, index) => stagingColumn(index))];
  // Few enough that the widest table's fit a Temporal payload.
  const count = columns.length > 200 ? 1 : 5;
  const found = await tx.query<{ row: (string | null)[] }>(`
    set local DateStyle = 'ISO, YMD';
    set local TimeZone = 'UTC';
    select array[${values.map((value) => `left(${value}::text, 100)`)}] as row
    from (select * from (${rows}) staged order by k limit ${count}) first`);
  return found.map(({ row }) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
}
