import type { Origin } from '../core/columns-spec.js';
import { GapfreeError } from '../core/errors.js';
import type { TableColumn } from '../core/table-shape.js';
import { quoted } from '../core/text.js';
import type { ColumnRules } from './column-rules.js';

/** The first type is that of a created column. */
const types: Record<Origin, string[]> = {
  file: ['text'],
  row: ['bigint', 'integer', 'numeric', 'text'],
  loadId: ['uuid', 'text'],
  loadedAt: ['timestamp with time zone', 'text'],
};

export function originEntries({ columns = {} }: ColumnRules): { name: string; origin: Origin }[] {
  return Object.entries(columns).flatMap(([name, entry]) =>
    'origin' in entry ? [{ name, origin: entry.origin }] : [],
  );
}

export function originType(origin: Origin, existing: TableColumn | undefined): string {
  if (!existing) return types[origin][0];
  const plain = existing.baseType.replace('character varying', 'text').replace(/\(.*\)/, '');
  if (types[origin].includes(plain)) return existing.type;
  throw new GapfreeError(
    'COLUMN_MISMATCH',
    `The column ${quoted(existing.name)} is ${existing.type}, which cannot hold the origin ${origin}.`,
    { remedy: `Make it ${types[origin].join(' or ')}.` },
  );
}
