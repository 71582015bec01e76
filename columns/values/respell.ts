import type { ColumnOptions } from '../../core/columns-spec.js';
import { parseDatePattern } from '../../core/date-pattern.js';
import { FIELD_CANONICAL } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import type { DateOrder, DecimalMark } from '../../core/value-options.js';
import { type Misfit, needsSpelling } from './check.js';
import { Moment } from './moment.js';
import { EpochRespeller } from './moment-epoch.js';
import { longestMoment, type MomentParts } from './moment-parts.js';
import { MomentPattern } from './moment-pattern.js';
import { MomentSpelling } from './moment-spelling.js';
import { NumberRespeller } from './respell-number.js';
import { TimeZone } from './time-zone.js';
import type { ValueType } from './value-type.js';
import { endingZoneName } from './zone-names.js';

/** How a column's values are read where the spec is silent, as plain JSON. */
export interface Reading {
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** The evidence does not settle it, so a value that can be read in two ways fails the load. */
  doubtful?: boolean;
}

/** Rewrites values as programs write them, for a `Check` to judge. */
export interface Respeller {
  readonly out: Buffer;
  /** The length of the new spelling in `out`, or 0 to leave the value as it is. */
  respell(bytes: Buffer, start: number, end: number, flag: number): number | Misfit;
}

export function respellerFor(
  type: ValueType,
  reading: Reading,
  options: ColumnOptions,
): Respeller | null {
  switch (type.kind) {
    case 'integer':
    case 'numeric':
    case 'float':
      return new NumberRespeller(reading, options);
    case 'date':
    case 'timestamp':
    case 'time': {
      const spelled = new MomentRespeller(type, reading, options);
      const places = parseDatePattern(options.format ?? '')?.epochPlaces;
      return places === undefined
        ? spelled
        : new EpochRespeller(places, type, options.timeZone, spelled);
    }
    default:
      return null;
  }
}

const orText = 'To keep the values as they are written, give the column the type text.';

const twoWayDate: Misfit = {
  ambiguous: true,
  reason: 'its day may come first, or its month',
  remedy: `Set dateOrder to dmy or mdy in the source (--date-order), or give the column a format. ${orText}`,
};

class MomentRespeller implements Respeller {
  readonly out = Buffer.alloc(longestMoment);
  private readonly moment = new Moment();
  private readonly usual: MomentSpelling;
  private readonly pattern: MomentPattern | null;
  private readonly zone: TimeZone | null;
  private readonly dated: boolean;
  private readonly zoned: boolean;
  private readonly doubtful: boolean;
  private readonly unlike: Misfit | 0;

  constructor(
    type: ValueType,
    reading: Reading,
    private readonly options: ColumnOptions,
  ) {
    const { dateOrder, format, timeZone } = options;
    const pattern = format && parseDatePattern(format);
    const order = dateOrder ?? reading.dateOrder;
    this.usual = new MomentSpelling(dateOrder, order);
    this.pattern = pattern ? new MomentPattern(pattern) : null;
    const readsClock = type.kind === 'timestamp' || (type.kind === 'date' && type.ofTime);
    this.zone = timeZone && readsClock ? TimeZone.named(timeZone) : null;
    this.dated = type.kind !== 'time';
    this.zoned = 'zoned' in type && type.zoned;
    this.doubtful = !dateOrder && (reading.doubtful ?? false);
    this.unlike = format ? needsSpelling(`values in the format ${quoted(format)}`) : 0;
  }

  respell(bytes: Buffer, start: number, end: number, flag: number): number | Misfit {
    const { usual, pattern } = this;
    if (pattern && !(flag & FIELD_CANONICAL)) {
      return pattern.read(bytes, start, end) ? this.write(pattern, bytes) : this.unlike;
    }
    if (!this.dated) return usual.readTime(bytes, start, end) ? this.write(usual, bytes) : 0;
    if (!this.zone && this.moment.read(bytes, start, end)) return 0;
    if (!usual.read(bytes, start, end) && !usual.readCompact(bytes, start, end)) {
      const found = this.readWithZoneName(bytes, start, end);
      if (found !== true) return found;
    }
    const length = this.write(usual, bytes);
    const twoWay = this.doubtful && usual.shows === 'either' && usual.day * usual.month > 0;
    return twoWay ? twoWayDate : length;
  }

  /** An abbreviation such as PDT is understood only where `timeZone` bears it out. */
  private readWithZoneName(bytes: Buffer, start: number, end: number): true | 0 | Misfit {
    const { usual, zone } = this;
    const ending = zone && endingZoneName(bytes.toString('latin1', start, end));
    if (!ending?.meanings.length || !usual.read(bytes, start, end - ending.length)) return 0;
    if (usual.hasOffset) return 0;
    const clock = usual.clockSeconds();
    const meant = ending.meanings.find(({ offset }) => zone?.offsetAt(clock - offset) === offset);
    if (!meant) {
      return {
        reason: `clocks in ${this.options.timeZone} did not show ${ending.name} then`,
        remedy: 'Set timeZone to the zone that is meant, or write an offset in place of the name.',
      };
    }
    usual.hasOffset = true;
    usual.offset = meant.offset;
    return true;
  }

  private write(parts: MomentParts, bytes: Buffer): number | Misfit {
    const { zone, out } = this;
    const length = parts.write(bytes, out);
    if (!zone || parts.hasOffset === this.zoned || !this.moment.read(out, 0, length)) return length;

    const clock = parts.clockSeconds();
    if (parts.hasOffset) {
      const instant = clock - parts.offset;
      parts.setClock(instant + zone.offsetAt(instant));
    } else {
      const offset = zone.offsetOfClock(clock);
      if (typeof offset === 'string') return this.noSuchTime(offset);
      parts.offset = offset;
    }
    parts.hasTime = true;
    parts.hasOffset = this.zoned;
    return parts.write(bytes, out);
  }

  private noSuchTime(shown: 'never' | 'twice'): Misfit {
    const what = shown === 'never' ? 'skip that time' : 'show that time twice';
    return {
      reason: `clocks in ${this.options.timeZone} ${what}`,
      remedy: 'Write it with its offset, or load it as it stands into a column of type timestamp.',
    };
  }
}
