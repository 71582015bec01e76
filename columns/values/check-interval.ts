import { counted } from '../../core/text.js';
import { type Check, type Misfit, needsWiderType } from './check.js';
import { readInterval, type Term, type Unit } from './interval-spelling.js';
import { secondsScale, type TypeOf } from './value-type.js';

/** An interval as PostgreSQL keeps it. */
interface Span {
  months: bigint;
  days: bigint;
  micros: bigint;
}

const SECOND = 1_000_000n;
const MINUTE = 60n * SECOND;
const HOUR = 60n * MINUTE;
const DAY = 24n * HOUR;
const highestCount = 2n ** 31n - 1n;

const sizes: Record<Unit, [keyof Span, bigint]> = {
  millennium: ['months', 12_000n],
  century: ['months', 1200n],
  decade: ['months', 120n],
  year: ['months', 12n],
  month: ['months', 1n],
  week: ['days', 7n],
  day: ['days', 1n],
  hour: ['micros', HOUR],
  minute: ['micros', MINUTE],
  second: ['micros', SECOND],
  millisecond: ['micros', 1000n],
  microsecond: ['micros', 1n],
};

/** As PostgreSQL prints most intervals. They need no closer look. */
const plain =
  /^(?:\d{1,4} years?(?: |$))?(?:\d\d? mons?(?: |$))?(?:\d{1,6} days?(?: |$))?(?:\d{1,6}:[0-5]\d:[0-5]\d)?$/;

const partOfMonth = needsWiderType('a part of a month has no fixed length');
const tooFine = needsWiderType('it is finer than a microsecond');
const tooLong = needsWiderType('it is too long');

export function checkInterval({ fields, scale }: TypeOf<'interval'>): Check {
  const last = fields.at(-1) ?? 'second';
  const inSeconds = last === 'second';
  const [finest, step] = inSeconds ? ['micros', 10n ** BigInt(secondsScale - scale)] : sizes[last];
  const cut = needsWiderType(
    inSeconds
      ? `its seconds would be rounded to ${counted(scale, 'decimal place')}`
      : `it would be cut to whole ${last}s`,
  );
  const fits = ({ months, days, micros }: Span): boolean => {
    if (finest === 'micros') return micros % step === 0n;
    return micros === 0n && (finest === 'days' || (days === 0n && months % step === 0n));
  };
  return (bytes, start, end) => {
    const text = bytes.toString('utf8', start, end);
    if (inSeconds && plain.test(text)) return undefined;
    const terms = readInterval(text, fields);
    const span = Array.isArray(terms) ? addUp(terms) : terms;
    if ('remedy' in span) return span;
    return fits(span) ? spell(span) : cut;
  };
}

function addUp(terms: readonly Term[]): Span | Misfit {
  const span: Span = { months: 0n, days: 0n, micros: 0n };
  for (const { negative, amount, unit } of terms) {
    const [whole, decimals = ''] = amount.split('.');
    const [field, size] = sizes[unit];
    const divisor = 10n ** BigInt(decimals.length);
    const scaled = BigInt(whole + decimals) * (negative ? -size : size);
    span[field] += scaled / divisor;
    const rest = scaled % divisor;
    if (rest === 0n) continue;
    if (field === 'months') return partOfMonth;
    if (field === 'micros' || (rest * DAY) % divisor !== 0n) return tooFine;
    span.micros += (rest * DAY) / divisor;
  }
  const counts = [span.months, span.days, span.micros / HOUR];
  return counts.some((count) => count > highestCount || count < -highestCount) ? tooLong : span;
}

/** ISO 8601, which PostgreSQL reads alike under every `IntervalStyle`. */
function spell({ months, days, micros }: Span): string {
  const [sign, size] = micros < 0n ? ['-', -micros] : ['', micros];
  const fraction = String(size % SECOND).padStart(secondsScale, '0');
  const [hours, minutes, seconds] = [size / HOUR, (size / MINUTE) % 60n, (size / SECOND) % 60n];
  return `P${months}M${days}DT${sign}${hours}H${sign}${minutes}M${sign}${seconds}.${fraction}S`;
}
