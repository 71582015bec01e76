import { randomBytes } from 'node:crypto';
import type { TargetColumn } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import type { TableName } from '../../core/table-shape.js';
import { ifDropped } from '../database-errors.js';
import type { Session } from '../session.js';
import { identifier, ledgerSchema, qualified } from '../sql.js';

/** The name says whose the table is, so it can be dropped even if its receipt is gone. */
export function stagingPrefix(loadId: string): string {
  return `stage_${loadId.replaceAll('-', '')}_`;
}

/** Each attempt has a table of its own, so a stalled one blocks nobody. */
export function newStagingName(
  { loadId, generation }: PlanRef,
  partition: number | 'query' | 'work' | 'all',
): string {
  return `${stagingPrefix(loadId)}${generation}_${partition}_${randomBytes(4).toString('hex')}`;
}

export function stagingTable(name: string): string {
  return qualified({ schema: ledgerSchema, name });
}

/** Staging columns go by position, so no name of a user's can clash with `k`, the planned key. */
export function stagingColumn(index: number): string {
  return `c${index}`;
}

export function columnDefinitions(columns: readonly TargetColumn[]): string[] {
  return columns.map((column, index) => `${stagingColumn(index)} ${column.type}`);
}

/** The name of an attempt's own table, or a table that all of a load's partitions fill. */
export type Destination = string | (TableName & { columns?: string[] });

/** Readies the transaction for `copyToStaging`, and creates a table of the attempt's own. */
export async function prepareStaging(
  tx: Session,
  table: Destination,
  columns: readonly TargetColumn[],
): Promise<void> {
  const prepare =
    typeof table === 'string'
      ? `create unlogged table ${stagingTable(table)} (${['k bigint', ...columnDefinitions(columns)]})
         with (autovacuum_enabled = off)`
      : `lock table ${qualified(table)} in row exclusive mode`;
  // Amounts arrive with a point. A locale without hundredths must stay: it sets what a unit is worth.
  const money = columns.some(({ type }) => type.startsWith('money'))
    ? `select set_config('lc_monetary', 'C', true) where scale(0::money::numeric) = 2;`
    : '';
  await tx
    .execute(`set local DateStyle = 'ISO, YMD'; set local TimeZone = 'UTC';
      set local client_encoding = 'UTF8'; ${money} ${prepare}`)
    .catch(ifDropped);
}

/** Returns the rows copied. */
export function copyToStaging(
  tx: Session,
  table: Destination,
  rows: AsyncIterable<Uint8Array>,
  binary = false,
): Promise<number> {
  const [name, freeze] =
    typeof table === 'string' ? [stagingTable(table), true] : [withColumns(table), false];
  const format = binary ? 'format binary' : `encoding 'UTF8'`;
  const sql = `copy ${name} from stdin (freeze ${freeze}, ${format})`;
  return tx.copyIn(sql, binary ? framed(rows) : rows);
}

function withColumns({ columns, ...table }: Exclude<Destination, string>): string {
  return qualified(table) + (columns ? ` (${columns.map((name) => identifier(name))})` : '');
}

async function* framed(rows: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  yield Buffer.from('PGCOPY\n\xff\r\n\0'.padEnd(19, '\0'), 'latin1');
  yield* rows;
  yield Buffer.of(0xff, 0xff);
}
