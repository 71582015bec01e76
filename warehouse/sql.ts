import pg from 'pg';
import type { TableName } from '../core/table-shape.js';

/** Users' names reach SQL only through these. */
export const identifier: (name: string) => string = pg.escapeIdentifier;

export function qualified({ schema, name }: TableName): string {
  return `${identifier(schema)}.${identifier(name)}`;
}

export const ledgerSchema = 'gapfree';
