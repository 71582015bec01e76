import { type ColumnTraits, Form, isGivenUp, type Kind, mainKind, Sign } from './column-traits.js';
import type { Reading } from './values/respell.js';

export interface Decision extends Reading {
  /** The column has values that only one way reads, and others that only the other way does. */
  mixed?: boolean;
  /** Follows "is read", where the column's own values do not prove it. */
  assumed?: string;
}

/** Whether so few among so many are more likely slips than a habit. */
export function areFew(few: number, many: number): boolean {
  return few * 9 <= many;
}

/** `load` has the traits of all the load's columns. */
export function decideDecimal(traits: ColumnTraits, load: readonly ColumnTraits[]): Decision {
  if (isGivenUp(traits)) return { doubtful: true };
  const own = vote(traits, '.', ',');
  if (own) return { decimal: own.winner, doubtful: !own.clear, mixed: own.mixed };
  if (!(traits.forms & (Form.twoWayPoint | Form.twoWayComma))) {
    return traits.forms & Form.address ? { decimal: ',' } : {};
  }

  const others = witnesses(load, 'number');
  const marks = winners(others, '.', ',');
  if (marks.length === 0) return guessDecimal(traits);
  if (!(traits.forms & Form.twoWayComma) && !marks.includes(',')) return {};
  if (marks.length !== 1) return { doubtful: true };
  const [decimal] = marks;
  // Some "1,2" elsewhere may be a list: too little to multiply 1.234 by a thousand.
  const pointsGroup =
    traits.forms & Form.bigint || others.some(({ signs }) => signs & Sign.pointGroups);
  if (decimal === ',' && traits.forms & Form.twoWayPoint && !pointsGroup) return { doubtful: true };
  const mark = decimal === ',' ? 'comma' : 'point';
  return {
    decimal,
    assumed: `with a decimal ${mark}, like other columns. Set decimal if that is wrong`,
  };
}

/** For `1.234` and `1,234`, where no value of the load proves a mark. */
function guessDecimal({ forms, signs, currencies = [] }: ColumnTraits): Decision {
  const has = (sign: number): boolean => (signs & sign) !== 0;
  const assume = (decimal: '.' | ',', how: string): Decision => ({
    decimal,
    assumed: `with ${how}. Set decimal to "${decimal}" if that is right, or else to "${decimal === '.' ? ',' : '.'}"`,
  });
  // Where thousands are grouped, every number without a mark is below 1000.
  const mayGroup = has(Sign.units) && !has(Sign.thousands);
  const inDollarsOrPounds =
    currencies.length > 0 && currencies.every((currency) => currency === '$' || currency === '£');

  if (forms & Form.twoWayComma) {
    const byNeighbours = mayGroup && has(Sign.hundreds | Sign.commaFile);
    const groups = inDollarsOrPounds || (byNeighbours && !has(Sign.semicolonFile));
    if (!groups || forms & Form.twoWayPoint) return { doubtful: true };
    return assume('.', 'commas between thousands, so 1,234 is 1234');
  }
  const pointIsUsual = has(Sign.commaFile) && !has(Sign.semicolonFile);
  if (mayGroup && has(Sign.hundreds) && (has(Sign.endsInZero) || has(Sign.semicolonFile))) {
    return assume(',', 'points between thousands, so 1.234 is 1234');
  }
  if (mayGroup && has(Sign.endsInZero) && !pointIsUsual) return { doubtful: true };
  if (currencies.length > 0 && !inDollarsOrPounds) return { doubtful: true };
  if (pointIsUsual && !mayGroup) return {};
  return assume('.', 'a decimal point, so 1.234 is a little over one');
}

export function decideDateOrder(traits: ColumnTraits, load: readonly ColumnTraits[]): Decision {
  const separatorsOf = ({ signs }: ColumnTraits): number =>
    signs & (Sign.slashes | Sign.dots | Sign.dashes);
  const separators = separatorsOf(traits);
  // 25.04.2031 says nothing about 03/04/2031.
  const oneStyle = (separators & (separators - 1)) === 0;
  const own = vote(traits, 'dmy', 'mdy');
  if (own) return { dateOrder: own.winner, doubtful: !own.clear || !oneStyle, mixed: own.mixed };
  if (!(traits.signs & Sign.twoWayDate) || !oneStyle) return { doubtful: true };

  const alike = witnesses(load, 'moment').filter((other) => separatorsOf(other) === separators);
  const orders = winners(alike, 'dmy', 'mdy');
  const assume = (dateOrder: 'dmy' | 'mdy', why: string): Decision => ({
    dateOrder,
    assumed: `with the ${dateOrder === 'dmy' ? 'day' : 'month'} first, ${why}. Set dateOrder if that is wrong`,
  });
  if (orders.length === 1) return assume(orders[0], 'like other columns');
  if (orders.length === 0 && separators === Sign.dots)
    return assume('dmy', 'as is usual with dots');
  return { doubtful: true };
}

type Way = '.' | ',' | 'dmy' | 'mdy';

function vote<W extends Way>(
  { counts }: ColumnTraits,
  first: W,
  second: W,
): { winner: W; clear: boolean; mixed: boolean } | undefined {
  const [a, b] = [counts[first] ?? 0, counts[second] ?? 0];
  if (a + b === 0) return undefined;
  const [fewer, more] = [Math.min(a, b), Math.max(a, b)];
  return { winner: a >= b ? first : second, clear: areFew(fewer, more), mixed: fewer > 0 };
}

/** Every way that some column speaks for. */
function winners<W extends Way>(columns: readonly ColumnTraits[], first: W, second: W): W[] {
  const ways = columns.flatMap((traits) => {
    const result = vote(traits, first, second);
    if (!result) return [];
    return result.clear ? [result.winner] : [first, second];
  });
  return [...new Set(ways)];
}

/** A number that strays into a column of text is no evidence. */
function witnesses(load: readonly ColumnTraits[], wanted: Kind): ColumnTraits[] {
  return load.filter((traits) => {
    const { kind, count, strays } = mainKind(traits);
    return kind === wanted && areFew(strays, count);
  });
}
