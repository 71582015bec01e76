import { randomBytes } from 'node:crypto';
import type { TargetColumn } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import type { Session } from '../session.js';
import { ledgerSchema, qualified } from '../sql.js';

/** The name says whose the table is, so it can be dropped even if its receipt is gone. */
export function stagingPrefix(loadId: string): string {
  return `stage_${loadId.replaceAll('-', '')}_`;
}

/** Each attempt has a table of its own, so a stalled one blocks nobody. */
export function newStagingName(
  { loadId, generation }: PlanRef,
  partition: number | 'query' | 'work',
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

export async function createStaging(
  tx: Session,
  name: string,
  columns: readonly TargetColumn[],
): Promise<void> {
  const definitions = columns.map((column, index) => `${stagingColumn(index)} ${column.type}`);
  await tx.execute(`
    set local DateStyle = 'ISO, YMD';
    set local TimeZone = 'UTC';
    create unlogged table ${stagingTable(name)} (${['k bigint', ...definitions].join(', ')})
      with (autovacuum_enabled = off)`);
}

/** Adds COPY text to a table that this transaction created. Returns the rows copied. */
export function copyToStaging(
  tx: Session,
  name: string,
  lines: AsyncIterable<Uint8Array>,
): Promise<number> {
  return tx.copyIn(`copy ${stagingTable(name)} from stdin (freeze, encoding 'UTF8')`, lines);
}
