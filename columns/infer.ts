import {
  allAre,
  booleanForms,
  type ColumnTraits,
  Form,
  momentForms,
  numberForms,
  Sign,
} from './column-traits.js';
import type { Decision } from './decide-reading.js';
import { safeFloat } from './values/check-numbers.js';
import { highestBigint, type ValueType } from './values/value-type.js';

/** The SQL type of a created column: the narrowest that loses nothing. */
export function inferType(traits: ColumnTraits, decision: Decision, hasZone: boolean): string {
  const { forms } = traits;
  if (forms & Form.json) return 'jsonb';
  if (forms === 0 || decision.mixed) return 'text';
  if (allAre(numberForms, traits)) {
    if (forms & Form.address && !traits.counts[','] && !(forms & Form.numeric)) return 'text';
    if (mayBeCodes(forms)) return 'text';
    return allWhole(traits, decision) ? 'bigint' : 'numeric';
  }
  if (allAre(booleanForms, traits))
    return forms === Form.yes || forms === Form.no ? 'text' : 'boolean';
  if (forms === Form.uuid) return 'uuid';
  if (forms === Form.date) return 'date';
  if (allAre(hasZone ? momentForms : Form.timestamptz, traits)) return 'timestamptz';
  // Times with and without an offset stay text: either type would have to guess a zone.
  return allAre(Form.date | Form.timestamp, traits) ? 'timestamp' : 'text';
}

/** Whether `12E3` has only whole numbers beside it. */
export function mayBeCodes(forms: number): boolean {
  return (forms & ~Form.bigint) === Form.bareExponent;
}

/** Whether every number in the column is written as a `bigint`. */
export function allWhole({ forms }: ColumnTraits, { decimal }: Decision): boolean {
  return !(
    forms &
    (Form.numeric |
      Form.bareExponent |
      Form.percent |
      (decimal === ',' ? Form.twoWayComma : Form.twoWayPoint))
  );
}

/** Whether the traits prove that every value can go into the type just as it is written. */
export function provesClean(traits: ColumnTraits, type: ValueType): boolean {
  if (type.kind === 'text') return type.length === undefined && !(traits.forms & Form.json);
  if (traits.signs & Sign.untidy) return false;
  const { wholeDigits, scale } = traits;

  switch (type.kind) {
    case 'integer':
      return (
        allAre(Form.bigint, traits) &&
        (type.highest === highestBigint || wholeDigits < type.highest.length)
      );
    case 'numeric': {
      const { bounds } = type;
      const within =
        !bounds || (scale <= bounds.scale && wholeDigits <= bounds.precision - bounds.scale);
      return allAre(numberForms, traits) && within && !type.money;
    }
    case 'float':
      return allAre(numberForms, traits) && wholeDigits + scale <= safeFloat(type.single).digits;
    case 'boolean':
      return allAre(booleanForms, traits);
    case 'uuid':
      return allAre(Form.uuid, traits);
    case 'date':
      return allAre(Form.date, traits);
    case 'timestamp':
      return (
        allAre(type.zoned ? momentForms : Form.date | Form.timestamp, traits) && scale <= type.scale
      );
    default:
      return false;
  }
}
