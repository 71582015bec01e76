import {
  allAre,
  booleanForms,
  type ColumnFacts,
  Form,
  momentForms,
  numberForms,
  Sign,
} from './column-facts.js';
import type { Decision } from './decide-reading.js';
import { safeFloat } from './values/check-numbers.js';
import { highestBigint, type ValueType } from './values/value-type.js';

/** The SQL type of a created column: the narrowest that loses nothing. */
export function inferType(facts: ColumnFacts, decision: Decision, hasZone: boolean): string {
  const { forms } = facts;
  if (forms & Form.json) return 'jsonb';
  if (forms === 0 || decision.mixed) return 'text';
  if (allAre(numberForms, facts)) {
    if (forms & Form.address && !facts.counts[','] && !(forms & Form.numeric)) return 'text';
    return allWhole(facts, decision) ? 'bigint' : 'numeric';
  }
  if (allAre(booleanForms, facts))
    return forms === Form.yes || forms === Form.no ? 'text' : 'boolean';
  if (forms === Form.uuid) return 'uuid';
  if (forms === Form.date) return 'date';
  if (allAre(hasZone ? momentForms : Form.timestamptz, facts)) return 'timestamptz';
  // Times with and without an offset stay text: either type would have to guess a zone.
  return allAre(Form.date | Form.timestamp, facts) ? 'timestamp' : 'text';
}

/** Whether every number in the column is written as a `bigint`. */
export function allWhole({ forms }: ColumnFacts, { decimal }: Decision): boolean {
  return !(forms & (Form.numeric | (decimal === ',' ? Form.twoWayComma : Form.twoWayPoint)));
}

/** Whether the facts prove that every value can go into the type just as it is written. */
export function provesClean(facts: ColumnFacts, type: ValueType): boolean {
  if (type.kind === 'text') return type.length === undefined;
  if (facts.signs & Sign.untidy) return false;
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
      return allAre(booleanForms, facts);
    case 'uuid':
      return allAre(Form.uuid, facts);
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
