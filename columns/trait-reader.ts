import { type ColumnOptions, isNumberFormat } from '../core/columns-spec.js';
import {
  FIELD_CANONICAL,
  FIELD_JSON,
  FIELD_NULL,
  FIELD_STRING,
  type RecordBatch,
} from '../core/records.js';
import { excerpt } from '../core/text.js';
import {
  type ColumnTraits,
  Form,
  fewCurrencies,
  kinds,
  type Oddity,
  ruledOutBy,
  Sign,
} from './column-traits.js';
import { Amount, hasMark } from './values/amount.js';
import { ascii, isDigit, isLetter, spells, trimmedEnd, trimmedStart } from './values/ascii.js';
import { Decimal } from './values/decimal.js';
import { Moment } from './values/moment.js';
import { longestMoment } from './values/moment-parts.js';
import { beginsLikeName } from './values/moment-scanner.js';
import { MomentSpelling } from './values/moment-spelling.js';
import { usualNullWords, Words } from './values/null-words.js';
import { NumberSpelling, twoWayMark } from './values/number-spelling.js';
import { highestBigint, secondsScale } from './values/value-type.js';

const { COMMA, DOT, LOWER_CASE, MINUS, NINE, PLUS, SLASH, SPACE, ZERO } = ascii;
const NULL = FIELD_NULL;
const TYPED = FIELD_STRING | FIELD_JSON;

/** Places in the tally: `kinds`, the values that can be read in only one way, and two more. */
const tallied = [...kinds, '.', ',', 'dmy', 'mdy', 'plus', 'numberInString'] as const;
const [
  TEXT,
  NUMBER,
  MOMENT,
  BOOLEAN,
  UUID,
  JSON_VALUE,
  POINT_ONLY,
  COMMA_ONLY,
  DMY,
  MDY,
  WITH_PLUS,
  IN_STRING,
] = tallied.keys();
const NO_VALUE = -1;
const exampleLength = 40;
/** Of `yes`, `no` and the placeholders that begin with a letter. */
const longestWord = 3;
/** Anything longer that has a plus and no mark is a telephone number. */
const longestSigned = 7;
/** They often stand for a missing value, but not so surely as the usual null words. */
const placeholders = new Words(
  'NaN nan NAN -nan Inf -Inf inf -inf - -- – — . .. ... : ?'.split(' '),
);
const shortYears = (['dmy', 'mdy', 'ymd'] as const).map((order) => ({
  spelling: new MomentSpelling(order),
  ruledOut: ruledOutBy[order],
}));
const everyOrder = Sign.notDmy | Sign.notMdy | Sign.notYmd;

const decimal = new Decimal();
const moment = new Moment();
const numberSpelling = new NumberSpelling();
const iso = Buffer.alloc(longestMoment);

/** Finds the traits of one column. This runs for every field that is not known to be text. */
export class TraitReader {
  private readonly nulls: Words | null;
  private readonly momentSpelling: MomentSpelling;
  private readonly mark: number;
  private readonly tally = new Int32Array(tallied.length);
  private readonly amount = new Amount();
  private readonly currencies = new Set<string>();
  private examples: ColumnTraits['examples'] = {};
  /** The latest string was an amount. */
  private wasAmount = false;
  private forms = 0;
  private signs = 0;
  private wholeDigits = 0;
  private scale = 0;

  constructor(private readonly options: ColumnOptions) {
    this.nulls = options.nulls ? new Words(options.nulls) : null;
    this.momentSpelling = new MomentSpelling(options.dateOrder);
    this.mark = options.decimal?.charCodeAt(0) ?? 0;
  }

  /** Whether a value since the last `take` was text, nested or untidy. */
  get sawIrregular(): boolean {
    return (this.signs & Sign.untidy || this.forms & Form.json || this.tally[TEXT]) !== 0;
  }

  add(batch: RecordBatch, column: number): void {
    const { format } = this.options;
    if (format) this.signs |= Sign.untidy;
    // The pattern says what the column is, and its dates are no evidence for other columns.
    if (format && !isNumberFormat(format)) return;
    const { bytes, starts, ends, flags, flaws, rows } = batch;
    const { nulls, examples, tally } = this;
    const width = batch.columns.length;
    const flawed = flaws.size > 0;
    let integers = 0;
    let longest = 0;

    for (let row = 0, field = column; row < rows; row++, field += width) {
      const flag = flags[field];
      if (flag & NULL || (flawed && flaws.has(row))) continue;
      let start = starts[field];
      let end = ends[field];
      if (start === end || bytes[start] <= SPACE || bytes[end - 1] <= SPACE) {
        this.signs |= Sign.untidy;
        start = trimmedStart(bytes, start, end);
        end = trimmedEnd(bytes, start, end);
        if (start === end) continue;
      }
      if (nulls !== null && !(flag & FIELD_JSON) && nulls.has(bytes, start, end)) {
        this.signs |= Sign.untidy;
        continue;
      }

      const digits = flag & TYPED ? 0 : plainDigits(bytes, start, end);
      if (digits > 0) {
        if (digits > longest) longest = digits;
        if (integers++ === 0) examples.number ??= example(bytes, start, end);
        continue;
      }
      const kind =
        flag & TYPED ? this.typed(bytes, start, end, flag) : this.untyped(bytes, start, end, flag);
      if (kind !== NO_VALUE && tally[kind]++ === 0) {
        examples[kinds[kind]] ??= example(bytes, start, end);
      }
    }

    tally[NUMBER] += integers;
    this.noteWhole(longest);
    if (integers > 0) this.forms |= Form.bigint;
    if (longest > this.wholeDigits) this.wholeDigits = longest;
    if (this.forms & (Form.twoWayPoint | Form.twoWayComma)) {
      if (batch.delimiter === ',') this.signs |= Sign.commaFile;
      if (batch.delimiter === ';') this.signs |= Sign.semicolonFile;
    }
  }

  /** The traits of the values that were added since it was last called. */
  take(): ColumnTraits {
    const { tally, forms, signs, wholeDigits, scale, examples, currencies } = this;
    const counts: ColumnTraits['counts'] = {};
    for (let at = 0; at < tally.length; at++) if (tally[at] > 0) counts[tallied[at]] = tally[at];
    const traits = {
      forms: forms | (tally[TEXT] > 0 ? Form.text : 0),
      signs,
      wholeDigits,
      scale,
      counts,
      examples,
      ...fewCurrencies(currencies),
    };
    this.forms = this.signs = this.wholeDigits = this.scale = 0;
    this.examples = {};
    currencies.clear();
    tally.fill(0);
    return traits;
  }

  private typed(bytes: Buffer, start: number, end: number, flag: number): number {
    if (flag & FIELD_JSON) return this.note(Form.json, JSON_VALUE);
    // A string that spells a number is text, but still shows its mark to a column of numbers.
    this.wasAmount = false;
    const kind = this.untyped(bytes, start, end, flag);
    if (kind === MOMENT || kind === UUID) return kind;
    if (kind === NO_VALUE) return this.noteOdd('placeholder', NO_VALUE, bytes, start, end);
    if (kind !== NUMBER) return TEXT;
    if (this.wasAmount || this.options.format) return NUMBER;
    this.tally[IN_STRING]++;
    if (!(flag & FIELD_CANONICAL)) this.noteWhole(plainDigits(bytes, start, end));
    return TEXT;
  }

  private untyped(bytes: Buffer, start: number, end: number, flag: number): number {
    if (bytes[start] > NINE && bytes[start] < 0x80) {
      if (spells('true', bytes, start, end) || spells('false', bytes, start, end)) {
        return this.note(Form.boolean, BOOLEAN);
      }
      const mayBeWord = end - start <= longestWord || usualNullWords.has(bytes, start, end);
      if (!mayBeWord && !beginsLikeName(bytes, start)) {
        if (isUuid(bytes, start, end)) return this.note(Form.uuid, UUID);
        return mayBeginWithCurrency(bytes, start) ? this.spelledAmount(bytes, start, end) : TEXT;
      }
    } else if (moment.read(bytes, start, end)) {
      return this.noteMoment();
    } else if (decimal.read(bytes, start, end)) {
      if (flag & FIELD_CANONICAL) return this.noteNumber(bytes);
      if (!decimal.usual)
        return bytes[start] === PLUS ? this.spelledAmount(bytes, start, end) : TEXT;
      if (decimal.bareExponent) {
        this.noteNumber(bytes, Form.bareExponent);
        return this.noteOdd('bareExponent', NUMBER, bytes, start, end);
      }
      if (!decimal.hasPoint || this.mark === DOT) return this.noteNumber(bytes);
      if (this.mark === 0) {
        if (bytes[end - 4] === DOT && twoWayMark(bytes, start, end) !== 0) {
          if (bytes[end - 1] === ZERO) this.signs |= Sign.endsInZero;
          return this.noteNumber(bytes, Form.twoWayPoint);
        }
        this.tally[POINT_ONLY]++;
        return this.noteNumber(bytes);
      }
    }
    return this.unusual(bytes, start, end);
  }

  private unusual(bytes: Buffer, start: number, end: number): number {
    if (isUuid(bytes, start, end)) return this.note(Form.uuid, UUID);
    let kind = this.spelledMoment(bytes, start, end);
    if (kind === TEXT && !isLetter(bytes[start])) kind = this.spelledNumber(bytes, start, end);
    if (kind !== TEXT) {
      this.signs |= Sign.untidy;
      return kind;
    }
    if (spells('yes', bytes, start, end) || spells('t', bytes, start, end)) {
      return this.note(Form.yes, BOOLEAN);
    }
    if (spells('no', bytes, start, end) || spells('f', bytes, start, end)) {
      return this.note(Form.no, BOOLEAN);
    }
    if (this.nulls === null && usualNullWords.has(bytes, start, end)) {
      this.signs |= Sign.untidy;
      return NO_VALUE;
    }
    if (placeholders.has(bytes, start, end)) {
      return this.noteOdd('placeholder', NO_VALUE, bytes, start, end);
    }
    kind = this.shortYear(bytes, start, end);
    return kind === TEXT ? this.spelledAmount(bytes, start, end) : kind;
  }

  /** A date that only `dateOrder` would read. */
  private shortYear(bytes: Buffer, start: number, end: number): number {
    if (this.options.dateOrder) return TEXT;
    let unfit = 0;
    for (const { spelling, ruledOut } of shortYears) {
      const fits =
        spelling.read(bytes, start, end) && moment.read(iso, 0, spelling.write(bytes, iso));
      if (!fits) unfit |= ruledOut;
    }
    if (unfit === everyOrder) return TEXT;
    this.signs |= unfit;
    return this.noteOdd('shortYear', MOMENT, bytes, start, end);
  }

  private spelledAmount(bytes: Buffer, start: number, end: number): number {
    const { amount } = this;
    const hasPlus = bytes[start] === PLUS && isDigit(bytes[end - 1]);
    if (hasPlus && end - start > longestSigned && !hasMark(bytes, start, end)) return TEXT;
    if (!amount.read(bytes, start, end)) return TEXT;
    if (this.spelledNumber(bytes, amount.start, amount.end) === TEXT) return TEXT;
    this.noteWhole(plainDigits(bytes, amount.start, amount.end));
    this.wasAmount = true;
    if (hasPlus) this.tally[WITH_PLUS]++;
    const { unit } = amount;
    if (unit === '') return this.noteOdd('signed', NUMBER, bytes, start, end);
    if (unit === '%') return this.noteOdd('percent', NUMBER, bytes, start, end);
    this.currencies.add(unit);
    return this.noteOdd('currency', NUMBER, bytes, start, end);
  }

  private spelledMoment(bytes: Buffer, start: number, end: number): number {
    const spelling = this.momentSpelling;
    if (!spelling.read(bytes, start, end)) return TEXT;
    if (!moment.read(iso, 0, spelling.write(bytes, iso))) return TEXT;
    const { shows, separator } = spelling;
    if (shows !== 'nothing' && !this.options.dateOrder) {
      if (shows === 'either') this.signs |= Sign.twoWayDate;
      else this.tally[shows === 'dmy' ? DMY : MDY]++;
      if (separator === SLASH) this.signs |= Sign.slashes;
      else this.signs |= separator === DOT ? Sign.dots : Sign.dashes;
    }
    return this.noteMoment();
  }

  private spelledNumber(bytes: Buffer, start: number, end: number): number {
    const { out } = numberSpelling;
    if (this.mark !== 0) {
      if (!isNumber(bytes, start, end, this.mark)) return TEXT;
      return this.noteNumber(out, isAddress() ? Form.address : 0);
    }
    if (isNumber(bytes, start, end, COMMA)) {
      const twoWay = twoWayMark(bytes, start, end);
      if (twoWay === DOT && bytes[end - 1] === ZERO) this.signs |= Sign.endsInZero;
      if (twoWay !== 0)
        return this.note(twoWay === DOT ? Form.twoWayPoint : Form.twoWayComma, NUMBER);
      if (isAddress()) return this.note(Form.address, NUMBER);
      if (numberSpelling.marked) this.tally[COMMA_ONLY]++;
      if (numberSpelling.groupMarks > 0) this.signs |= Sign.pointGroups;
      return this.noteNumber(out);
    }
    if (!isNumber(bytes, start, end, DOT)) return TEXT;
    this.tally[POINT_ONLY]++;
    return this.noteNumber(out);
  }

  private note(form: number, kind: number): number {
    this.forms |= form;
    return kind;
  }

  private noteOdd(oddity: Oddity, kind: number, bytes: Buffer, start: number, end: number): number {
    this.examples[oddity] ??= example(bytes, start, end);
    return this.note(Form[oddity], kind);
  }

  /** Notes the length of a whole number that has no mark. */
  private noteWhole(digits: number): void {
    if (digits >= 1) this.signs |= Sign.units;
    if (digits >= 3) this.signs |= Sign.hundreds;
    if (digits >= 4) this.signs |= Sign.thousands;
  }

  /** Notes the number that `decimal` holds. */
  private noteNumber(bytes: Buffer, form = 0): number {
    if (decimal.magnitude > this.wholeDigits) this.wholeDigits = decimal.magnitude;
    if (decimal.scale > this.scale) this.scale = decimal.scale;
    if (form !== 0) return this.note(form, NUMBER);
    const whole = decimal.integer && decimal.within(highestBigint, bytes);
    return this.note(whole ? Form.bigint : Form.numeric, NUMBER);
  }

  /** Notes the date that `moment` holds. */
  private noteMoment(): number {
    if (moment.scale > secondsScale) return TEXT;
    if (moment.scale > this.scale) this.scale = moment.scale;
    if (moment.hasOffset) return this.note(Form.timestamptz, MOMENT);
    return this.note(moment.hasTime ? Form.timestamp : Form.date, MOMENT);
  }
}

export function holdsNested({ rows, columns, flags, flaws }: RecordBatch, column: number): boolean {
  for (let row = 0; row < rows; row++) {
    if (flags[row * columns.length + column] & FIELD_JSON && !flaws.has(row)) return true;
  }
  return false;
}

/** A shortcut for the commonest value: the length of an ordinary, short integer, else 0. */
function plainDigits(bytes: Buffer, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (end - first > 18 || bytes[first] === ZERO) return 0;
  for (let at = first; at < end; at++) if (bytes[at] < ZERO || bytes[at] > NINE) return 0;
  return end - first;
}

/** Rules out most words at once, but not `R$ 5`, `kr 5` or `USD 5`. */
function mayBeginWithCurrency(bytes: Buffer, start: number): boolean {
  return !isLetter(bytes[start + 3]) || !isLetter(bytes[start + 2]) || !isLetter(bytes[start + 1]);
}

/** Leaves the number in `numberSpelling` and `decimal`. */
function isNumber(bytes: Buffer, start: number, end: number, mark: number): boolean {
  return (
    numberSpelling.read(bytes, start, end, mark) &&
    decimal.read(numberSpelling.out, 0, numberSpelling.length) &&
    decimal.usual
  );
}

/** Whether the latest number, with its three marks, could be an IP address. */
function isAddress(): boolean {
  const { groupMarks, out, length } = numberSpelling;
  if (groupMarks !== 3 || !decimal.integer || decimal.negative) return false;
  for (let end = length; end > 0; end -= 3) {
    if (Number(out.toString('latin1', Math.max(0, end - 3), end)) > 255) return false;
  }
  return true;
}

/** Only with its hyphens: 32 bare digits are as likely a digest. */
function isUuid(bytes: Buffer, start: number, end: number): boolean {
  if (end - start !== 36) return false;
  for (let place = 0; place < 36; place++) {
    const byte = bytes[start + place];
    if (place === 8 || place === 13 || place === 18 || place === 23) {
      if (byte !== MINUS) return false;
    } else if (!isDigit(byte) && ((byte | LOWER_CASE) - 0x61) >>> 0 > 5) return false;
  }
  return true;
}

function example(bytes: Buffer, start: number, end: number): string {
  const enough = Math.min(end, start + 4 * exampleLength + 4);
  return excerpt(bytes.toString('utf8', start, enough), exampleLength);
}
