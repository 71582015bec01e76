import { counted, grouped } from '../../core/text.js';
import { hundredthOf } from './amount.js';
import { type Check, needsSpelling, needsWiderType } from './check.js';
import { Decimal } from './decimal.js';
import { highestBigint, type TypeOf } from './value-type.js';

const notNumber = needsSpelling('numbers such as 1234.5, all with the same decimal mark');

export function checkInteger({ highest }: TypeOf<'integer'>): Check {
  const decimal = new Decimal();
  const notInteger = needsSpelling('whole numbers such as 1234');
  const fraction = needsWiderType('it is not a whole number');
  const outside = needsWiderType(
    `it is outside -${grouped(BigInt(highest) + 1n)} to ${grouped(highest)}`,
  );
  return (bytes, start, end) => {
    if (!decimal.read(bytes, start, end)) return notInteger;
    if (decimal.scale > 0) return fraction;
    if (!decimal.within(highest, bytes)) return outside;
    if (decimal.integer) return undefined;
    if (decimal.digits === 0) return '0';
    const digits = decimal.significand(bytes).padEnd(decimal.magnitude, '0');
    return decimal.negative ? `-${digits}` : digits;
  };
}

export function checkNumeric({ bounds, money }: TypeOf<'numeric'>): Check {
  if (money) return checkMoney();
  const decimal = new Decimal();
  if (!bounds) {
    return (bytes, start, end) => (decimal.read(bytes, start, end) ? undefined : notNumber);
  }
  const { precision, scale } = bounds;
  const rounded = needsWiderType(
    scale > 0 ? `it would be rounded to ${counted(scale, 'decimal place')}` : 'it would be rounded',
  );
  const tooLarge = needsWiderType('it is too large');
  return (bytes, start, end) => {
    if (!decimal.read(bytes, start, end)) return notNumber;
    if (decimal.digits === 0) return undefined;
    if (decimal.magnitude > precision - scale) return tooLarge;
    return decimal.scale > scale ? rounded : undefined;
  };
}

/** `money` is a bigint of hundredths. PostgreSQL rounds what is finer, and reads no exponent. */
function checkMoney(): Check {
  const decimal = new Decimal();
  const rounded = needsWiderType('it would be rounded to 2 decimal places');
  const tooLarge = needsWiderType('it is too large');
  return (bytes, start, end) => {
    if (!decimal.read(bytes, start, end)) return notNumber;
    if (decimal.digits === 0) return '0';
    if (decimal.scale > 2) return rounded;
    decimal.magnitude += 2;
    if (!decimal.within(highestBigint, bytes)) return tooLarge;
    const hundredths = decimal.significand(bytes).padEnd(decimal.magnitude, '0');
    return (decimal.negative ? '-' : '') + hundredthOf(hundredths);
  };
}

/** Any number with this few digits, and this far from the ends of the range, survives as a float. */
export function safeFloat(single: boolean): { digits: number; magnitude: number } {
  return single ? { digits: 6, magnitude: 36 } : { digits: 15, magnitude: 306 };
}

/** A float keeps a value if it gives every written digit back: 0.1 does, and 16777217 may not. */
export function checkFloat({ single }: TypeOf<'float'>): Check {
  const decimal = new Decimal();
  const safe = safeFloat(single);
  const rounded = needsWiderType('some of its digits would be lost');
  const outside = needsWiderType('it is out of range');
  return (bytes, start, end) => {
    if (!decimal.read(bytes, start, end)) {
      const word = bytes.toString('latin1', start, end);
      return /^(nan|[+-]?inf(inity)?)$/i.test(word) ? undefined : notNumber;
    }
    const { digits, magnitude } = decimal;
    if (digits <= safe.digits && Math.abs(magnitude) <= safe.magnitude) return undefined;

    const double = Math.abs(Number(bytes.toString('latin1', start, end)));
    const stored = single ? Math.fround(double) : double;
    if (stored === 0 || stored === Number.POSITIVE_INFINITY) return outside;
    return givesBack(stored, decimal.significand(bytes), single) ? undefined : rounded;
  };
}

function givesBack(stored: number, written: string, single: boolean): boolean {
  const mostDigits = 100;
  if (written.length > mostDigits) return false;
  const matches = (text: string): boolean =>
    text.slice(0, text.indexOf('e')).replace('.', '') === written;
  const places = written.length - 1;
  if (matches(stored.toExponential(places))) return true;
  // toExponential rounds a tie up, where the shortest spelling of a float may round it down.
  if (!single) return matches(stored.toExponential());
  return places < 9 && matches((stored * (1 - Number.EPSILON)).toExponential(places));
}
