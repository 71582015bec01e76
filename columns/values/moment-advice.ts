import type { ColumnOptions } from '../../core/columns-spec.js';
import { quoted } from '../../core/text.js';
import type { Misfit } from './check.js';
import { MomentSpelling } from './moment-spelling.js';
import type { ValueType } from './value-type.js';
import { endingZoneName } from './zone-names.js';

type Advice = Pick<Misfit, 'reason' | 'remedy'>;

const compactDate = '(?:19|20)\\d\\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\\d|3[01])';
const compactTime = '(?:[01]\\d|2[0-3])[0-5]\\d';
const withFormat = (what: string, format: string): Advice => ({
  reason: `it looks like ${what}`,
  remedy: `If it is, give the column the format ${format}.`,
});

/** What a bare number may be, the likeliest first. */
const numbers: [RegExp, Advice][] = [
  [new RegExp(`^${compactDate}${compactTime}$`), withFormat('a date and time', 'YYYYMMDDHH24MI')],
  [
    new RegExp(`^${compactDate}${compactTime}[0-5]\\d$`),
    withFormat('a date and time', 'YYYYMMDDHH24MISS'),
  ],
  [/^-?\d{9,10}(\.\d+)?$/, withFormat('seconds since 1970', 'epochSeconds')],
  [/^-?\d{11,13}(\.\d+)?$/, withFormat('milliseconds since 1970', 'epochMillis')],
  [
    /^-?\d{15,19}$/,
    {
      reason: 'it looks like microseconds or nanoseconds since 1970',
      remedy: 'Export it in seconds or milliseconds, or load it into a column of type bigint.',
    },
  ],
  [
    /^\d{5}([.,]\d+)?$/,
    {
      reason: "it looks like a spreadsheet's count of days",
      remedy: 'Format the cells as dates, and export them again.',
    },
  ],
];

const anyYear = [new MomentSpelling('dmy'), new MomentSpelling('mdy')];
const usual = new MomentSpelling();

/** Says what a value that was not read as a date or time seems to be, and what would load it. */
export function momentAdvice(
  text: string,
  kind: ValueType['kind'],
  { format, dateOrder }: ColumnOptions,
): Advice | undefined {
  if (kind !== 'time' && /^0[0 .,:/+TZ-]*$/.test(text) && !/^00?:/.test(text)) {
    return {
      reason: 'it is a zero date, which some databases write for no date',
      remedy: `To load it as NULL, list ${quoted(text)} in nulls (--nulls), with any other null words.`,
    };
  }
  if (format) return undefined;

  const zone = endingZoneName(text);
  const bytes = Buffer.from(zone ? text.slice(0, -zone.length) : text);
  const reads = (spelling: MomentSpelling): boolean => spelling.read(bytes, 0, bytes.length);
  if (kind !== 'time' && usual.readTime(bytes, 0, bytes.length)) {
    return {
      reason: `it is a time of day without a date${zone ? `, and ${zone.name} abbreviates a time zone` : ''}`,
      remedy: zone ? 'Write its date before it, and set timeZone.' : 'Write its date before it.',
    };
  }
  if (kind !== 'time' && !dateOrder && !reads(usual) && anyYear.some(reads)) {
    return {
      reason: 'its year has two digits',
      remedy: 'Set dateOrder to dmy, mdy or ymd (--date-order), or give the column a format.',
    };
  }
  if (zone && (kind === 'time' || reads(usual))) {
    const [meaning] = zone.meanings;
    return {
      reason: `${zone.name} abbreviates a time zone, and such names differ between countries`,
      remedy:
        meaning && kind === 'timestamp'
          ? `Set timeZone (--time-zone) to the zone that is meant, such as ${meaning.zone}.`
          : 'Write an offset such as -07:00 in its place.',
    };
  }
  return kind === 'time' ? undefined : numbers.find(([pattern]) => pattern.test(text))?.[1];
}
