import type { ConditionValue } from '../../core/conditions.js';
import { GapfreeError } from '../../core/errors.js';
import { quoted } from '../../core/text.js';
import type { MappedColumn } from '../mapping.js';
import type { Misfit } from '../values/check.js';
import { Converter } from '../values/converter.js';

/** The column that a test of a condition reads. */
export interface TestedColumn {
  /** The test's place in the spec. */
  name: string;
  column: MappedColumn;
  timeZone: string | undefined;
}

/** A test's value as PostgreSQL spells it. Throws unless the column could hold it. */
export function spelledValue(value: ConditionValue, tested: TestedColumn): string | null {
  const text = convert(value, tested);
  if (text === null || typeof text === 'string') return text;
  const { name, column } = tested;
  throw new GapfreeError(
    'COLUMN_MISMATCH',
    `${quoted(name)} has the value ${quoted(String(value))}, which is not a valid ${column.type}${text.reason ? `: ${text.reason}` : ''}.`,
    {
      where: { column: column.name },
      remedy: 'Give a value that the column could hold. Write a date as 2031-03-30.',
    },
  );
}

/** The same for the values of which one must be equal. */
export function spelledChoices(values: ConditionValue[], tested: TestedColumn): (string | null)[] {
  // The type of a column that no table gets comes from today's values, so a misfit is none of them.
  const inferred = tested.column.hidden && !tested.column.own.type;
  return values
    .filter((value) => !inferred || value === null || typeof convert(value, tested) === 'string')
    .map((value) => spelledValue(value, tested));
}

/** Checks it as a field of that column would be. */
function convert(
  value: ConditionValue,
  { column, timeZone }: TestedColumn,
): string | null | Misfit {
  if (value === null) return null;
  const { accepts } = column;
  const bytes = Buffer.from(accepts.kind === 'json' ? JSON.stringify(value) : String(value));
  const reading = { doubtful: accepts.kind === 'date' || accepts.kind === 'timestamp' };
  const converter = new Converter({ accepts, reading, clean: false }, { nulls: [], timeZone });
  const misfit = converter.convert(bytes, 0, bytes.length, 0);
  if (misfit) return misfit;
  if (converter.isNull) return null;
  return (converter.respelled ?? bytes).toString('utf8', converter.start, converter.end);
}
