import pg from 'pg';
import type { TableName } from '../core/table-shape.js';

/** Users' names reach SQL only through these. */
export const identifier: (name: string) => string = pg.escapeIdentifier;

export const literal: (text: string) => string = pg.escapeLiteral;

export function qualified({ schema, name, standIn }: TableName): string {
  return standIn ?? `${identifier(schema)}.${identifier(name)}`;
}

export const ledgerSchema = 'gapfree';

/** SQL for a `timestamptz` as ISO 8601 text, whatever the session's DateStyle. */
export function isoTime(column: string): string {
  return `to_char(${column} at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
}

/** SQL that gives the transaction at least this much memory. A higher setting stays. */
export function raiseMemory(
  setting: 'work_mem' | 'maintenance_work_mem',
  size: `${number}MB`,
): string {
  return `select set_config('${setting}', '${size}', true)
    where pg_size_bytes(current_setting('${setting}')) < pg_size_bytes('${size}')`;
}
