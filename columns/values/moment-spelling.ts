import type { DateOrder } from '../../core/value-options.js';
import { ascii, isDigit } from './ascii.js';
import { pair } from './moment.js';
import { fullYear, MomentScanner } from './moment-scanner.js';

const { COLON, COMMA, DOT, MINUS, SLASH, SPACE } = ascii;

/** Reads the usual spellings of dates and times. It holds the latest. */
export class MomentSpelling extends MomentScanner {
  /** What a date that begins with two numbers says of their order. */
  shows: 'nothing' | 'dmy' | 'mdy' | 'either' = 'nothing';
  /** The byte between those numbers. */
  separator = 0;

  /** `stated` is the order that the spec gives. Only then is a year of two digits understood. */
  constructor(
    private readonly stated?: DateOrder,
    private readonly order: DateOrder | undefined = stated,
  ) {
    super();
  }

  /** A date, alone or with a time. Without an order, each date is read in one that suits it. */
  read(bytes: Buffer, start: number, end: number): boolean {
    if (end - start < 6) return false;
    this.begin(bytes, start, end);
    this.shows = 'nothing';
    this.hasDate = true;
    if (this.readPadded(bytes, start, end)) return true;
    if (!isDigit(bytes[start]) && this.takeWeekday()) {
      this.take(COMMA);
      this.takeSpaces();
    }
    const found = isDigit(this.peek()) ? this.numberFirst() : this.nameFirst();
    if (!found || this.year < 0 || this.month < 0 || this.day < 0) return false;
    if (this.at === end) return true;

    if (!this.takeWord('t')) {
      this.take(COMMA);
      if (!this.takeSpaces()) return false;
      if (this.takeWord('at')) this.takeSpaces();
    }
    return this.time();
  }

  /** `20310330`, which is a date only where one is expected. */
  readCompact(bytes: Buffer, start: number, end: number): boolean {
    if (end - start !== 8 || (this.stated ?? 'ymd') !== 'ymd') return false;
    this.begin(bytes, start, end);
    this.shows = 'nothing';
    this.hasDate = true;
    this.year = this.number(4, 4);
    this.month = this.number(2, 2);
    this.day = this.number(2, 2);
    // 01021203 is more likely a date with its year last.
    return this.year >= 1900 && this.at === end;
  }

  readTime(bytes: Buffer, start: number, end: number): boolean {
    this.begin(bytes, start, end);
    return this.time();
  }

  private numberFirst(): boolean {
    const first = this.number(1, 4);
    const firstWidth = this.width;
    const separator = this.peek();
    const numeric = separator === SLASH || separator === DOT || separator === MINUS;
    if (!numeric || !isDigit(this.bytes[this.at + 1])) return this.nameSecond(first, firstWidth);

    this.at++;
    const second = this.number(1, 2);
    const padded = firstWidth > 1 && this.width > 1;
    if (second < 0 || firstWidth === 3 || !this.take(separator)) return false;
    if (firstWidth === 4 || this.order === 'ymd') {
      this.year = firstWidth === 4 ? first : fullYear(first);
      this.month = second;
      this.day = this.number(1, 2);
      // 2031.1.2 is a version.
      return firstWidth > 1 && (separator !== DOT || (padded && this.width === 2));
    }

    this.year = this.lastYear();
    // So are 1.2.31 and 1.2.3456.
    const likelyYear = this.width === 4 && this.year >= 1800 && this.year < 2200;
    if (separator === DOT && !padded && !likelyYear) return false;
    this.place(first, second, separator);
    return true;
  }

  /** A shortcut for the commonest spellings: `30.03.2031`, alone or with `14:30:00`. */
  private readPadded(bytes: Buffer, start: number, end: number): boolean {
    const timed = end - start === 19;
    if ((!timed && end - start !== 10) || this.order === 'ymd') return false;
    const separator = bytes[start + 2];
    if (separator < MINUS || separator > SLASH || bytes[start + 5] !== separator) return false;
    const first = pair(bytes, start);
    const second = pair(bytes, start + 3);
    const year = pair(bytes, start + 6) * 100 + pair(bytes, start + 8);
    if (first > 99 || second > 99 || year > 9999) return false;
    if (timed) {
      const hour = pair(bytes, start + 11);
      const minute = pair(bytes, start + 14);
      const seconds = pair(bytes, start + 17);
      const spaced =
        bytes[start + 10] === SPACE && bytes[start + 13] === COLON && bytes[start + 16] === COLON;
      if (!spaced || hour > 99 || minute > 99 || seconds > 99) return false;
      this.hasTime = true;
      this.hour = hour;
      this.minute = minute;
      this.second = seconds;
    }
    this.year = year;
    this.place(first, second, separator);
    return true;
  }

  private place(first: number, second: number, separator: number): void {
    const monthFirst = this.order ? this.order === 'mdy' : second > 12;
    this.day = monthFirst ? second : first;
    this.month = monthFirst ? first : second;
    this.separator = separator;
    if (first > 12) this.shows = 'dmy';
    else if (second > 12) this.shows = 'mdy';
    else if (first !== second) this.shows = 'either';
  }

  /** `30 March 2031`, `30-Mar-2031` or `2031-Mar-30`. */
  private nameSecond(first: number, firstWidth: number): boolean {
    this.takeOrdinal();
    this.takeGap();
    this.month = this.monthName();
    if (this.month < 0 || firstWidth === 3) return false;
    this.takeGap();
    if (firstWidth === 4 || (this.order === 'ymd' && !isDigit(this.digitAhead(2)))) {
      this.year = firstWidth === 4 ? first : fullYear(first);
      this.day = this.number(1, 2);
    } else {
      this.day = first;
      this.year = this.lastYear();
    }
    return true;
  }

  /** `March 30, 2031`. */
  private nameFirst(): boolean {
    this.month = this.monthName();
    if (this.month < 0) return false;
    this.takeGap();
    this.day = this.number(1, 2);
    this.takeOrdinal();
    if (!this.takeGap()) return false;
    this.year = this.lastYear();
    return true;
  }

  private digitAhead(distance: number): number {
    return this.at + distance < this.end ? this.bytes[this.at + distance] : 0;
  }

  private lastYear(): number {
    const year = this.number(2, 4);
    if (this.width === 4) return year;
    return this.width === 2 && this.stated ? fullYear(year) : -1;
  }

  private takeOrdinal(): boolean {
    return this.takeWord('st') || this.takeWord('nd') || this.takeWord('rd') || this.takeWord('th');
  }

  private takeGap(): boolean {
    const signed = this.take(MINUS) || this.take(SLASH) || this.take(DOT) || this.take(COMMA);
    return this.takeSpaces() || signed;
  }

  private time(): boolean {
    this.hasTime = true;
    this.hour = this.number(1, 2);
    const hasMinutes = this.take(COLON);
    if (hasMinutes) {
      this.minute = this.number(2, 2);
      if (this.take(COLON)) {
        this.second = this.number(2, 2);
        if ((this.take(DOT) || this.take(COMMA)) && !this.takeFraction()) return false;
      }
    }
    if (this.hour < 0 || this.minute < 0 || this.second < 0) return false;
    if (this.at === this.end) return hasMinutes;

    this.takeSpaces();
    const half = this.halfOfDay();
    if (half < 0 ? !hasMinutes : !this.applyHalf(half)) return false;
    this.takeSpaces();
    return this.at === this.end || (this.takeOffset() && this.at === this.end);
  }
}
