import { allAre, type ColumnFacts, Form, momentForms, numberForms } from './column-facts.js';
import { safeFloat } from './values/check-numbers.js';
import { highestBigint, type ValueType } from './values/value-type.js';

/** The SQL type of a created column: the narrowest that loses nothing. */
export function inferType(facts: ColumnFacts): string {
  if (allAre(0, facts)) return 'text';
  if (allAre(Form.bigint, facts)) return 'bigint';
  if (allAre(numberForms, facts)) return 'numeric';
  if (allAre(Form.boolean, facts)) return 'boolean';
  if (allAre(Form.date, facts)) return 'date';
  if (allAre(Form.date | Form.timestamp, facts)) return 'timestamp';
  // Times with and without an offset stay text: either type would have to guess a zone.
  return allAre(Form.timestamptz, facts) ? 'timestamptz' : 'text';
}

/** Whether the facts prove that every value can go into the type just as it is written. */
export function provesClean(facts: ColumnFacts, type: ValueType): boolean {
  if (type.kind === 'text') return type.length === undefined;
  if (facts.forms & Form.untidy) return false;
  const { wholeDigits, scale } = facts;

  switch (type.kind) {
    case 'integer':
      return (
        allAre(Form.bigint, facts) &&
        (type.highest === highestBigint || wholeDigits < type.highest.length)
      );
    case 'numeric': {
      const { bounds } = type;
      const within =
        !bounds || (scale <= bounds.scale && wholeDigits <= bounds.precision - bounds.scale);
      return allAre(numberForms, facts) && within;
    }
    case 'float':
      return allAre(numberForms, facts) && wholeDigits + scale <= safeFloat(type.single).digits;
    case 'boolean':
      return allAre(Form.boolean, facts);
    case 'date':
      return allAre(Form.date, facts);
    case 'timestamp':
      return (
        allAre(type.zoned ? momentForms : Form.date | Form.timestamp, facts) && scale <= type.scale
      );
    default:
      return false;
  }
}
