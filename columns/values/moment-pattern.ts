import type { DatePattern, PatternField } from '../../core/date-pattern.js';
import { ascii, isDigit } from './ascii.js';
import { fullYear, MomentScanner } from './moment-scanner.js';

const { SPACE } = ascii;

/** Reads dates and times by a column's `format`. It holds the latest. */
export class MomentPattern extends MomentScanner {
  private readonly steps: (PatternField | Buffer)[];
  private readonly dated: boolean;
  private readonly timed: boolean;
  private half = -1;

  constructor({ steps, type }: DatePattern) {
    super();
    this.steps = steps.map((step) => (typeof step === 'string' ? step : Buffer.from(step.literal)));
    this.dated = !type.startsWith('time ');
    this.timed = type !== 'date';
  }

  read(bytes: Buffer, start: number, end: number): boolean {
    this.begin(bytes, start, end);
    this.hasDate = this.dated;
    this.hasTime = this.timed;
    this.half = -1;
    for (const step of this.steps) {
      if (!(typeof step === 'string' ? this.field(step) : this.literal(step))) return false;
    }
    return this.at === end && (this.half < 0 || this.applyHalf(this.half));
  }

  private literal(text: Buffer): boolean {
    for (let at = 0; at < text.length; at++) {
      if (text[at] === SPACE ? !this.takeSpaces() : !this.take(text[at])) return false;
    }
    return true;
  }

  private field(field: PatternField): boolean {
    switch (field) {
      case 'YYYY':
      case 'YY':
        this.year = field === 'YY' ? fullYear(this.number(2, 2)) : this.number(4, 4);
        return this.year >= 0;
      case 'MM':
      case 'MON':
      case 'MONTH':
        this.month = field === 'MM' ? this.shortNumber() : this.monthName();
        return this.month >= 0;
      case 'DD':
        this.day = this.shortNumber();
        return this.day >= 0;
      case 'HH12':
      case 'HH24':
        this.hour = this.shortNumber();
        return this.hour >= 0;
      case 'MI':
        this.minute = this.number(2, 2);
        return this.minute >= 0;
      case 'SS':
        this.second = this.number(2, 2);
        return this.second >= 0;
      case 'FF':
        return this.takeFraction();
      case 'AM':
      case 'PM':
        this.half = this.halfOfDay();
        return this.half >= 0;
      case 'TZ':
        return this.takeOffset();
    }
  }

  /** One digit will do, except in a run of digits: 2031111 could be in January or November. */
  private shortNumber(): number {
    const inRun = this.at > this.start && isDigit(this.bytes[this.at - 1]);
    return this.number(inRun ? 2 : 1, 2);
  }
}
