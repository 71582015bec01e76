import type { MappedColumn } from '../../columns/mapping.js';
import type { Need } from '../../columns/needs.js';
import type { Misfit } from '../../columns/values/check.js';
import { Converter } from '../../columns/values/converter.js';
import type { ColumnTest, Condition, ConditionValue } from '../../core/conditions.js';
import { testsOf } from '../../core/conditions.js';
import { GapfreeError } from '../../core/errors.js';
import { quoted } from '../../core/text.js';
import { literal } from '../../warehouse/sql.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import { utcLiteral } from '../../warehouse/time-zone.js';
import type { AllocatedLoad } from '../load/current-load.js';

/**
 * The source columns that the condition in a spec's `field`, such as `merge.deletedWhen`, reads.
 * By default a new table gets them, and an existing one need not have them.
 */
export function conditionNeeds(
  field: string,
  condition: Condition | undefined,
  loaded: Need['loaded'] = 'unlessTableLacksIt',
): Need[] {
  return testsOf(condition ?? {}).map((test) => {
    const { column: from } = test;
    const type = typeCalledFor(test);
    const plain = { notNull: false, hasDefault: false, generated: false };
    const like = type && { ...plain, name: from, type, baseType: type };
    return { field: `${field}.${from}`, from, like, loaded };
  });
}

/** A column of nothing but `Y` is inferred as text, where it is not `true`, and 10 sorts before 9. */
function typeCalledFor(test: ColumnTest): 'boolean' | 'numeric' | undefined {
  if ('oneOf' in test) {
    const values = test.oneOf.filter((value) => value !== null);
    const flags = values.length > 0 && values.every((value) => typeof value === 'boolean');
    return flags ? 'boolean' : undefined;
  }
  return typeof test.min === 'number' || typeof test.max === 'number' ? 'numeric' : undefined;
}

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
    const holds = testSql(test, { name, column, staged: stagingColumn(position), timeZone });
    return `(${holds}) is ${test.negated ? 'not true' : 'true'}`;
  });
  return `(${tests.join(' and ')})`;
}

interface Operand {
  /** The test's place in the spec. */
  name: string;
  column: MappedColumn;
  staged: string;
  timeZone: string | undefined;
}

function testSql(test: ColumnTest, operand: Operand): string {
  const { column, staged } = operand;
  const { kind } = column.accepts;
  const fitting = (value: ConditionValue): string => {
    const sql = valueSql(value, operand);
    if (typeof sql !== 'string') throw misfitError(value, sql, operand);
    return sql;
  };
  if (!('oneOf' in test)) {
    // A database's own collation would choose other rows on another server.
    const ordered = kind === 'text' ? `${staged}::text collate "C"` : staged;
    return [
      ...(test.min === undefined ? [] : [`${ordered} >= ${fitting(test.min)}`]),
      ...(test.max === undefined ? [] : [`${ordered} <= ${fitting(test.max)}`]),
    ].join(' and ');
  }
  // The type of a column that no table gets comes from today's values, so a misfit is none of them.
  const inferred = column.hidden && !column.own.type;
  const values = test.oneOf
    .filter((value) => !inferred || typeof valueSql(value, operand) === 'string')
    .map(fitting);
  const compared = kind === 'json' ? `${staged}::jsonb` : staged;
  const equals = values.map((sql) =>
    sql === 'null' ? `${staged} is null` : `${compared} = ${sql}`,
  );
  return equals.join(' or ') || 'false';
}

/** An untyped literal, checked as a field of that column would be. */
function valueSql(value: ConditionValue, { column, timeZone }: Operand): string | Misfit {
  if (value === null) return 'null';
  const { accepts } = column;
  const bytes = Buffer.from(accepts.kind === 'json' ? JSON.stringify(value) : String(value));
  const reading = { doubtful: accepts.kind === 'date' || accepts.kind === 'timestamp' };
  const converter = new Converter({ accepts, reading, clean: false }, { nulls: [], timeZone });
  const misfit = converter.convert(bytes, 0, bytes.length, 0);
  if (misfit) return misfit;
  if (converter.isNull) return 'null';
  const text = (converter.respelled ?? bytes).toString('utf8', converter.start, converter.end);
  return accepts.kind === 'timestamp' && accepts.zoned ? utcLiteral(text) : literal(text);
}

function misfitError(
  value: ConditionValue,
  { reason }: Misfit,
  { name, column }: Operand,
): GapfreeError {
  return new GapfreeError(
    'COLUMN_MISMATCH',
    `${quoted(name)} has the value ${quoted(String(value))}, which is not a valid ${column.type}${reason ? `: ${reason}` : ''}.`,
    {
      where: { column: column.name },
      remedy: 'Give a value that the column could hold. Write a date as 2031-03-30.',
    },
  );
}
