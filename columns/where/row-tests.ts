import { type ColumnTest, testsOf } from '../../core/conditions.js';
import { GapfreeError } from '../../core/errors.js';
import { quoted } from '../../core/text.js';
import type { ColumnRules } from '../column-rules.js';
import type { MappedColumn } from '../mapping.js';
import { keyReaderFor } from './sort-keys.js';
import { spelledChoices, spelledValue } from './test-values.js';

/** A test of `where`, with its values as PostgreSQL spells them. Its column need not be staged. */
export type RowTest = { column: MappedColumn; negated: boolean } & (
  | { oneOf: (string | null)[] }
  | { min?: string | null; max?: string | null }
);

/** Throws if a value of `where` does not suit its column. */
export function rowTests(
  { where = {} }: ColumnRules,
  columnFor: (at: number) => MappedColumn,
  timeZone: string | undefined,
): RowTest[] {
  return testsOf(where).map((test, at): RowTest => {
    const column = columnFor(at);
    const tested = { name: `where.${test.column}`, column, timeZone };
    if (!canCompare(test, column)) throw cannotCompare(tested.name, column);
    const { negated } = test;
    if ('oneOf' in test) return { column, negated, oneOf: spelledChoices(test.oneOf, tested) };
    const [min, max] = [test.min, test.max].map((bound) =>
      bound === undefined ? undefined : spelledValue(bound, tested),
    );
    return { column, negated, min, max };
  });
}

function canCompare(test: ColumnTest, { accepts, type }: MappedColumn): boolean {
  if ('oneOf' in test && test.oneOf.every((value) => value === null)) return true;
  return keyReaderFor(accepts, type) !== undefined && ('oneOf' in test || accepts.kind !== 'json');
}

function cannotCompare(name: string, column: MappedColumn): GapfreeError {
  return new GapfreeError(
    'COLUMN_MISMATCH',
    `${quoted(name)} cannot compare values of the type ${column.type} in this way.`,
    {
      where: { column: column.name },
      remedy: 'Test the column for null, or choose the rows in a transform.',
    },
  );
}
