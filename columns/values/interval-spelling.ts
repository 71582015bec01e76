import { type Misfit, needsSpelling } from './check.js';

const unitNames = {
  millennium: 'millennia millenniums mil mils',
  century: 'centuries c cent',
  decade: 'decades dec decs',
  year: 'years y yr yrs',
  month: 'months mon mons mo',
  week: 'weeks w wk wks',
  day: 'days d',
  hour: 'hours h hr hrs',
  minute: 'minutes m min mins',
  second: 'seconds s sec secs',
  millisecond: 'milliseconds ms msec msecs',
  microsecond: 'microseconds us µs usec usecs',
};

export type Unit = keyof typeof unitNames;

/** So many of a unit. `amount` is a decimal number without a sign. */
export interface Term {
  negative: boolean;
  amount: string;
  unit: Unit;
}

const units = new Map(
  Object.entries(unitNames).flatMap(([unit, names]) =>
    [unit, ...names.split(' ')].map((name) => [name, unit as Unit]),
  ),
);

const longest = 200;
const notInterval = needsSpelling('lengths of time such as 1 day 02:03:04 or P1DT2H3M4S');
const twoWaySign: Misfit = {
  reason: 'its minus may belong to its first part, or to the whole',
  remedy: 'Give each part its own sign, as in -1 day -02:00:00.',
  outgrows: 'kind',
};

const isoPart = (letter: string): string => `(?:([+-]?\\d+(?:[.,]\\d+)?)${letter})?`;
const isoParts = (letters: string): string => [...letters].map(isoPart).join('');
/** Forms in which a leading sign covers the whole, with the unit of each of their numbers. */
const wholeForms: [RegExp, Unit[]][] = [
  [
    new RegExp(`^([+-]?)P(?=.)${isoParts('YMWD')}(?:T(?=.)${isoParts('HMS')})?$`, 'i'),
    ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'],
  ],
  [
    /^([+-]?)P(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):(\d\d(?:\.\d+)?))?$/,
    ['year', 'month', 'day', 'hour', 'minute', 'second'],
  ],
  // As .NET writes it. PostgreSQL would take 1.02 for a number of days.
  [
    /^([+-]?)(\d+)[.:]([01]?\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?)$/,
    ['day', 'hour', 'minute', 'second'],
  ],
];

/** A sign, then a clock, years and months, or a number and perhaps its unit. */
const part =
  /[\s,]*(?:and )?(?<sign>[+-]?) ?(?:(?<clock>\d+(?::[0-5]?\d){1,2}(?:\.\d+)?)|(?<years>\d+)-(?<months>1[01]|0?\d)|(?<amount>\d+(?:\.\d+)?|\.\d+)(?![\d.:]) *(?<name>[a-zµ]*))(?![:.]|(?<=\d)\d)/giy;

/** `fields` are those that the column's type names, such as `day` and `minute`. */
export function readInterval(text: string, fields: readonly Unit[]): Term[] | Misfit {
  if (text.length > longest) return notInterval;
  for (const [form, unitsOfForm] of wholeForms) {
    const [, sign, ...amounts] = form.exec(text) ?? [];
    if (sign === undefined) continue;
    return unitsOfForm.flatMap((unit, at) => {
      if (amounts[at] === undefined) return [];
      const amount = amounts[at].replace(/^[+-]/, '').replace(',', '.');
      return { negative: (sign === '-') !== amounts[at].startsWith('-'), amount, unit };
    });
  }
  return readParts(text, fields);
}

function readParts(text: string, fields: readonly Unit[]): Term[] | Misfit {
  const body = text.replace(/^@| ago$/gi, '');
  const matches = [...body.matchAll(part)];
  if (body === '' || matches.map(([whole]) => whole).join('') !== body) return notInterval;
  const parts = matches.map(({ groups = {} }) => groups);

  const terms: Term[] = [];
  for (const [at, { sign, clock, years, months, amount, name }] of parts.entries()) {
    const negative = (sign === '-') !== / ago$/i.test(text);
    const add = (amounts: string[], ...ofEach: Unit[]): void =>
      void terms.push(...amounts.map((amount, n) => ({ negative, amount, unit: ofEach[n] })));
    if (clock) {
      const amounts = clock.split(':');
      const hourless = amounts.length === 2 && (clock.includes('.') || isMinuteToSecond(fields));
      if (hourless) add(amounts, 'minute', 'second');
      else add(amounts, 'hour', 'minute', 'second');
    } else if (years) {
      add([years, months], 'year', 'month');
    } else if (name) {
      // A capital M is a month to some programs, and a minute to PostgreSQL.
      const unit = name !== 'M' && units.get(name.toLowerCase());
      if (!unit) return notInterval;
      add([amount], unit);
    } else if (parts[at + 1]?.clock) {
      add([amount], 'day');
    } else {
      if (parts.length > 1) return notInterval;
      add([amount], fields.at(-1) ?? 'second');
    }
  }
  if (new Set(terms.map(({ unit }) => unit)).size < terms.length) return notInterval;

  const [first, ...rest] = parts;
  const oneMinus = first.sign === '-' && rest.length > 0 && rest.every(({ sign }) => !sign);
  // Python's comma shows that only the days are negative.
  return oneMinus && !/^-\d+ days?, \d+:/.test(text) ? twoWaySign : terms;
}

function isMinuteToSecond(fields: readonly Unit[]): boolean {
  return fields[0] === 'minute' && fields[1] === 'second';
}
