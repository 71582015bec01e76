import type { TargetColumn } from '../../core/plan.js';
import type { TableName } from '../../core/table-shape.js';
import type { Receipt } from '../ledger/receipts.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { stagingColumn, stagingTable } from './staging-table.js';

/** A column of the table, and the column of a query that fills it. */
export interface FilledColumn extends TargetColumn {
  staged: string;
}

/**
 * A query for the rows of these partitions, in order: the key `k`, then `c0` and so on. Each
 * partition is shifted from its planned first key to the one in `starts`.
 */
export function stagedRows(width: number, receipts: readonly Receipt[], starts: bigint[]): string {
  const values = Array.from({ length: width }, (_, at) => `, ${stagingColumn(at)}`).join('');
  const select = (receipt: Receipt, at: number): string => {
    const shift = starts[at] - BigInt(receipt.firstKey);
    // With nothing to compute, PostgreSQL copies each row whole rather than taking it apart.
    const key = shift === 0n ? 'k' : `k + (${shift}) as k`;
    return `select ${key}${values} from ${stagingTable(receipt.stagingTable)}`;
  };
  return receipts.map(select).join(' union all ');
}

/** The same for rows in a table that has the columns' own names, with every key shifted alike. */
export function rowsAsStaged(
  table: TableName,
  keyColumn: string,
  columns: readonly FilledColumn[],
  shift: bigint,
): string {
  const values = columns.map(({ name, staged }) => `${identifier(name)} as ${staged}`);
  return `select ${identifier(keyColumn)}::bigint + (${shift}) as k, ${values} from ${qualified(table)}`;
}

/** The first rows of such a query, as text. */
export async function firstRowsOf(
  tx: Session,
  rows: string,
  keyColumn: string,
  columns: readonly FilledColumn[],
): Promise<Record<string, string | null>[]> {
  const names = [keyColumn, ...columns.map(({ name }) => name)];
  const values = ['k', ...columns.map(({ staged }) => staged)];
  // Few enough that the widest table's fit a Temporal payload.
  const count = columns.length > 200 ? 1 : 5;
  const found = await tx.query<{ row: (string | null)[] }>(`
    set local DateStyle = 'ISO, YMD';
    set local TimeZone = 'UTC';
    select array[${values.map((value) => `left(${value}::text, 100)`)}] as row
    from (select * from (${rows}) staged order by k limit ${count}) first`);
  return found.map(({ row }) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
}
