/** The fields of a column's `format`, each with the part that it gives. Longer names come first. */
const fields = {
  YYYY: 'year',
  YY: 'year',
  MONTH: 'month',
  MON: 'month',
  MM: 'month',
  DD: 'day',
  HH24: 'hour',
  HH12: 'hour',
  MI: 'minute',
  SS: 'second',
  FF: 'fraction',
  AM: 'half',
  PM: 'half',
  TZ: 'offset',
} as const;

export type PatternField = keyof typeof fields;

export interface DatePattern {
  steps: (PatternField | { literal: string })[];
  /** For a count since 1970, which has no steps: how many of its digits are parts of a second. */
  epochPlaces?: number;
  /** What its values are. */
  type: 'date' | 'timestamp' | 'timestamptz' | 'time without time zone' | 'time with time zone';
}

export const patternRule =
  'must be currency, percent, hex, base64, escape, epochSeconds, epochMillis or a pattern such as DD.MM.YYYY HH24:MI: a date, a time or both, made of YYYY, YY, MM, ' +
  'MON, MONTH, DD, HH24, HH12 with AM, MI, SS, FF and TZ, with other words in double quotes';

/** Undefined unless the pattern gives a date, a time or both, and no part twice. */
export function parseDatePattern(pattern: string): DatePattern | undefined {
  if (pattern === 'epochSeconds') return { steps: [], epochPlaces: 0, type: 'timestamptz' };
  if (pattern === 'epochMillis') return { steps: [], epochPlaces: 3, type: 'timestamptz' };
  const token = new RegExp(`(${Object.keys(fields).join('|')})|"([^"]+)"|([^a-z0-9"]|T)`, 'giy');
  const tokens = [...pattern.matchAll(token)];
  if (tokens.map(([text]) => text).join('') !== pattern) return undefined;
  const steps = tokens.map(([, field, words, sign]) =>
    field ? (field.toUpperCase() as PatternField) : { literal: words ?? sign },
  );

  const parts = steps.flatMap((step) => (typeof step === 'string' ? [fields[step]] : []));
  const has = (part: (typeof parts)[number]): boolean => parts.includes(part);
  const needs = [
    ['year', 'month'],
    ['month', 'year'],
    ['day', 'month'],
    ['minute', 'hour'],
    ['second', 'minute'],
    ['fraction', 'second'],
    ['offset', 'hour'],
  ] as const;
  const sound =
    new Set(parts).size === parts.length &&
    (has('year') || has('hour')) &&
    has('half') === steps.includes('HH12') &&
    needs.every(([part, other]) => !has(part) || has(other));
  if (!sound) return undefined;

  if (!has('hour')) return { steps, type: 'date' };
  if (has('year')) return { steps, type: has('offset') ? 'timestamptz' : 'timestamp' };
  return { steps, type: has('offset') ? 'time with time zone' : 'time without time zone' };
}
