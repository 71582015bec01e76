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
