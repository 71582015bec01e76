import { FIELD_CANONICAL } from '../../core/records.js';
import { type Misfit, needsSpelling, needsWiderType } from './check.js';
import { Decimal } from './decimal.js';
import { MomentParts } from './moment-parts.js';
import type { Respeller } from './respell.js';
import { TimeZone } from './time-zone.js';
import { secondsScale, type ValueType } from './value-type.js';

const firstSecond = Date.parse('0001-01-02T00:00:00Z') / 1000;
const lastSecond = Date.parse('9999-12-31T23:59:59Z') / 1000;
const mostWholeDigits = 12;

const tooFine = needsWiderType('it is finer than a microsecond');
const shortened = needsSpelling('epoch numbers with all their digits, and no exponent');

/** Reads a count since 1970 in UTC. A column without a zone gets the time in `timeZone`, or in UTC. */
export class EpochRespeller implements Respeller {
  readonly out: Buffer;
  private readonly decimal = new Decimal();
  private readonly parts = new MomentParts();
  private readonly zone: TimeZone | null;
  private readonly outside: Misfit;

  /** `places` is 0 for seconds and 3 for milliseconds. `others` reads whatever is no number. */
  constructor(
    private readonly places: number,
    type: ValueType,
    timeZone: string | undefined,
    private readonly others: Respeller,
  ) {
    this.out = others.out;
    this.parts.hasDate = this.parts.hasTime = true;
    this.parts.hasOffset = 'zoned' in type && type.zoned;
    this.zone = timeZone && !this.parts.hasOffset ? TimeZone.named(timeZone) : null;
    this.outside = {
      reason: 'it lies outside the years 1 to 9999',
      remedy: places
        ? 'Correct the value.'
        : 'If it counts milliseconds, set format to epochMillis.',
    };
  }

  respell(bytes: Buffer, start: number, end: number, flag: number): number | Misfit {
    const { decimal, parts } = this;
    if (!decimal.read(bytes, start, end)) return this.others.respell(bytes, start, end, flag);
    // A spreadsheet that saves 1.93E+12 has dropped the other digits.
    const typed = decimal.integer || flag & FIELD_CANONICAL;
    if (!typed && /e/i.test(bytes.toString('latin1', start, end))) return shortened;
    const point = decimal.digits === 0 ? 0 : decimal.magnitude - this.places;
    if (point > mostWholeDigits) return this.outside;
    if (decimal.digits - point > secondsScale) return tooFine;

    const digits = decimal.significand(bytes).padEnd(point + secondsScale, '0');
    let seconds = Number(digits.slice(0, Math.max(0, point)));
    let micros = Number(digits.slice(Math.max(0, point)));
    if (decimal.negative) {
      seconds = micros === 0 ? -seconds : -seconds - 1;
      micros = (1e6 - micros) % 1e6;
    }
    if (this.zone) seconds += this.zone.offsetAt(seconds);
    if (seconds < firstSecond || seconds > lastSecond) return this.outside;

    parts.setClock(seconds);
    parts.fractionEnd = micros === 0 ? 0 : secondsScale;
    const fraction = micros === 0 ? bytes : Buffer.from(String(micros).padStart(secondsScale, '0'));
    return parts.write(fraction, this.out);
  }
}
