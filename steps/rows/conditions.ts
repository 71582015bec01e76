import {
  spelledChoices,
  spelledValue,
  type TestedColumn,
} from '../../columns/where/test-values.js';
import type { ColumnTest, Condition } from '../../core/conditions.js';
import { testsOf } from '../../core/conditions.js';
import { GapfreeError } from '../../core/errors.js';
import { literal } from '../../warehouse/sql.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import { utcLiteral } from '../../warehouse/time-zone.js';
import type { AllocatedLoad } from '../load/current-load.js';

export { conditionNeeds } from '../../columns/where/condition-needs.js';

/**
 * SQL over the staged columns (`c0` and so on) that is true or false, and never NULL. The load must
 * have been mapped with `conditionNeeds`. Throws if a value does not fit its column's type.
 */
export function conditionSql(
  field: string,
  condition: Condition | undefined,
  { plan, allocation: { mapping } }: AllocatedLoad,
): string {
  if (!condition || mapping.columns.length === 0) return 'false';
  const { timeZone } = plan.spec.sources[0].options;
  const tests = testsOf(condition).map((test) => {
    const name = `${field}.${test.column}`;
    const position = mapping.needs?.[name];
    if (position === undefined) throw new GapfreeError('INTERNAL', `${name} was not staged.`);
    const column = mapping.columns[position];
    const holds = testSql(test, { name, column, timeZone }, stagingColumn(position));
    return `(${holds}) is ${test.negated ? 'not true' : 'true'}`;
  });
  return `(${tests.join(' and ')})`;
}

function testSql(test: ColumnTest, tested: TestedColumn, staged: string): string {
  const { accepts } = tested.column;
  const sqlOf = (text: string | null): string => {
    if (text === null) return 'null';
    return accepts.kind === 'timestamp' && accepts.zoned ? utcLiteral(text) : literal(text);
  };
  if (!('oneOf' in test)) {
    // A database's own collation would choose other rows on another server.
    const ordered = accepts.kind === 'text' ? `${staged}::text collate "C"` : staged;
    return [
      ...(test.min === undefined ? [] : [`${ordered} >= ${sqlOf(spelledValue(test.min, tested))}`]),
      ...(test.max === undefined ? [] : [`${ordered} <= ${sqlOf(spelledValue(test.max, tested))}`]),
    ].join(' and ');
  }
  const compared = accepts.kind === 'json' ? `${staged}::jsonb` : staged;
  const equals = spelledChoices(test.oneOf, tested).map((text) =>
    text === null ? `${staged} is null` : `${compared} = ${sqlOf(text)}`,
  );
  return equals.join(' or ') || 'false';
}
