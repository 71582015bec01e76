import type { DateOrder } from '../core/value-options.js';

/** The forms that a value can take, as bits. They are stored in the ledger. */
export const Form = {
  text: 1,
  bigint: 2,
  /** Any other number, unless it reads in two ways. */
  numeric: 4,
  boolean: 8,
  date: 16,
  timestamp: 32,
  timestamptz: 64,
  uuid: 1 << 7,
  json: 1 << 8,
  /** `1.234` and `1,234`. */
  twoWayPoint: 1 << 9,
  twoWayComma: 1 << 10,
  /** `192.168.100.200`, which is a number only among others like `1.234,5`. */
  address: 1 << 11,
  /** `yes` or `t`, and `no` or `f`. One without the other may be a code. */
  yes: 1 << 12,
  no: 1 << 13,
  /** `12E3`, which is a number only among others like `1.5`. */
  bareExponent: 1 << 14,
  /** Each of the rest keeps a new column text. Here `+12.50`, `5.00-` and `(5.00)`. */
  signed: 1 << 15,
  currency: 1 << 16,
  percent: 1 << 17,
  /** `22.02.31`. */
  shortYear: 1 << 18,
  /** `NaN` or `-`, or a null word that the source typed as a string. */
  placeholder: 1 << 19,
} as const;

/** What else was seen, as bits. */
export const Sign = {
  /** A value had spaces around it, was empty, was a null word, or has to be respelled. */
  untidy: 1,
  /** A number such as `1.234,5` or `1.234.567`. */
  pointGroups: 2,
  /** A date such as `03/04/2031`. */
  twoWayDate: 4,
  /** What stands between day and month, in dates that begin with both. */
  slashes: 8,
  dots: 16,
  dashes: 32,
  /** A whole number other than zero, with no mark: any, one from 100 up, and one from 1000 up. */
  units: 1 << 10,
  hundreds: 1 << 11,
  thousands: 1 << 12,
  /** `1.250`, which a program that writes `2` for 2.000 would not write for 1.25. */
  endsInZero: 1 << 13,
  /** The delimiter of a file with numbers that read in two ways. */
  commaFile: 1 << 14,
  semicolonFile: 1 << 15,
  /** A date with a year of two digits does not exist in that order. */
  notDmy: 1 << 16,
  notMdy: 1 << 17,
  notYmd: 1 << 18,
} as const;

export const numberForms =
  Form.bigint |
  Form.numeric |
  Form.twoWayPoint |
  Form.twoWayComma |
  Form.address |
  Form.bareExponent;
export const momentForms = Form.date | Form.timestamp | Form.timestamptz;
export const booleanForms = Form.boolean | Form.yes | Form.no;

export const kinds = ['text', 'number', 'moment', 'boolean', 'uuid', 'json'] as const;
export type Kind = (typeof kinds)[number];

/** The forms that a warning quotes an example of. */
export type Oddity =
  'bareExponent' | 'signed' | 'currency' | 'percent' | 'shortYear' | 'placeholder';

export const ruledOutBy = { dmy: Sign.notDmy, mdy: Sign.notMdy, ymd: Sign.notYmd } as const;

/** The orders in which every date with a year of two digits exists. */
export function shortYearOrders({ signs }: ColumnTraits): DateOrder[] {
  return (['dmy', 'mdy', 'ymd'] as const).filter((order) => !(signs & ruledOutBy[order]));
}

/** A few are enough to show that they differ. Sorted, so that they combine alike in any order. */
export function fewCurrencies(all: Iterable<string>): Pick<ColumnTraits, 'currencies'> {
  const currencies = [...new Set(all)].sort().slice(0, 4);
  return currencies.length > 0 ? { currencies } : {};
}

/** What holds for the values of a column. Examples aside, traits combine alike in any order. */
export interface ColumnTraits {
  forms: number;
  signs: number;
  /** The most digits before the point. Like `scale`, it is exact only in a tidy column. */
  wholeDigits: number;
  /** The most decimal places that a number, or the seconds of a time, needs. */
  scale: number;
  /** How many values there are of each kind, and how many can be read in only one way. */
  counts: Partial<Record<Kind | '.' | ',' | 'dmy' | 'mdy' | 'plus' | 'numberInString', number>>;
  /** The first value of each kind. */
  examples: Partial<Record<Kind | Oddity, string>>;
  currencies?: string[];
}

export const noTraits: ColumnTraits = {
  forms: 0,
  signs: 0,
  wholeDigits: 0,
  scale: 0,
  counts: {},
  examples: {},
};

/** Says no more than that the column is text, because its values are no longer read. */
export const textTraits: ColumnTraits = { ...noTraits, forms: Form.text };

/** A column with more values than this outside its main kind is text, and not worth reading. */
export const mostStrays = 20_000;

export function isGivenUp({ forms, counts }: ColumnTraits): boolean {
  return (forms & Form.text) !== 0 && counts.text === undefined;
}

/** A single nested value makes a column jsonb, so that much is remembered. */
export function givenUp(forms: number): ColumnTraits {
  return forms & Form.json ? { ...textTraits, forms: Form.text | Form.json } : textTraits;
}

/** Whether every value has one of these forms. */
export function allAre(forms: number, traits: ColumnTraits): boolean {
  return (traits.forms & ~forms) === 0;
}

/** The commonest kind other than text, how many values have it, and how many do not. */
export function mainKind({ counts }: ColumnTraits): { kind: Kind; count: number; strays: number } {
  let kind: Kind = 'number';
  let total = 0;
  for (const other of kinds) {
    total += counts[other] ?? 0;
    if (other !== 'text' && (counts[other] ?? 0) > (counts[kind] ?? 0)) kind = other;
  }
  const count = counts[kind] ?? 0;
  return { kind, count, strays: total - count };
}

export function combineTraits(a: ColumnTraits, b: ColumnTraits): ColumnTraits {
  if (isGivenUp(a) || isGivenUp(b)) return givenUp(a.forms | b.forms);
  const counts = { ...a.counts };
  for (const name of Object.keys(b.counts) as (keyof typeof counts)[]) {
    counts[name] = (counts[name] ?? 0) + (b.counts[name] ?? 0);
  }
  const both = {
    forms: a.forms | b.forms,
    signs: a.signs | b.signs,
    wholeDigits: Math.max(a.wholeDigits, b.wholeDigits),
    scale: Math.max(a.scale, b.scale),
    counts,
    examples: { ...b.examples, ...a.examples },
    ...fewCurrencies([...(a.currencies ?? []), ...(b.currencies ?? [])]),
  };
  return mainKind(both).strays > mostStrays ? givenUp(both.forms) : both;
}
