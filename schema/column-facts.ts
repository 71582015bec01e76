import { FIELD_NULL, type RecordBatch } from '../core/records.js';
import { ascii, spells, trimmedEnd, trimmedStart } from './values/ascii.js';
import { Decimal } from './values/decimal.js';
import { Moment } from './values/moment.js';
import { highestBigint, secondsScale } from './values/value-type.js';

/** The forms that a value can take, as bits. They are stored in the ledger. */
export const Form = {
  text: 1,
  bigint: 2,
  /** Any other number. */
  numeric: 4,
  boolean: 8,
  date: 16,
  timestamp: 32,
  timestamptz: 64,
  /** Beside the others: a value had spaces around it, or was empty without being NULL. */
  untidy: 128,
} as const;

export const numberForms = Form.bigint | Form.numeric;
export const momentForms = Form.date | Form.timestamp | Form.timestamptz;

/** What holds for all the values of a column. Facts combine alike in any order or grouping. */
export interface ColumnFacts {
  forms: number;
  /** The most digits before the point. */
  wholeDigits: number;
  /** The most decimal places that a number, or the seconds of a time, needs. */
  scale: number;
}

export const noFacts: ColumnFacts = { forms: 0, wholeDigits: 0, scale: 0 };
/** Says no more than that, because reading stops at the first value that makes a column text. */
export const textFacts: ColumnFacts = { forms: Form.text, wholeDigits: 0, scale: 0 };

/** Whether every value has one of these forms, spaces aside. */
export function allAre(forms: number, facts: ColumnFacts): boolean {
  return (facts.forms & ~(forms | Form.untidy)) === 0;
}

export function combineFacts(a: ColumnFacts, b: ColumnFacts): ColumnFacts {
  const both = {
    forms: a.forms | b.forms,
    wholeDigits: Math.max(a.wholeDigits, b.wholeDigits),
    scale: Math.max(a.scale, b.scale),
  };
  const alike =
    allAre(numberForms, both) || allAre(momentForms, both) || allAre(Form.boolean, both);
  return alike ? both : textFacts;
}

const { MINUS, NINE, SPACE, ZERO } = ascii;
const decimal = new Decimal();
const moment = new Moment();

/** The facts of one column of a batch. This runs for every field that is not known to be text. */
export function readFacts(batch: RecordBatch, column: number): ColumnFacts {
  const { bytes, starts, ends, flags, flaws, rows } = batch;
  const width = batch.columns.length;
  const flawed = flaws.size > 0;
  let forms = 0;
  let wholeDigits = 0;
  let scale = 0;

  for (let row = 0, field = column; row < rows; row++, field += width) {
    if (flags[field] & FIELD_NULL || (flawed && flaws.has(row))) continue;
    let start = starts[field];
    let end = ends[field];
    if (start === end || bytes[start] <= SPACE || bytes[end - 1] <= SPACE) {
      forms |= Form.untidy;
      start = trimmedStart(bytes, start, end);
      end = trimmedEnd(bytes, start, end);
      if (start === end) continue;
    }

    const digits = plainDigits(bytes, start, end);
    if (digits > 0) {
      if (digits > wholeDigits) wholeDigits = digits;
      forms |= Form.bigint;
    } else if (moment.read(bytes, start, end)) {
      if (moment.scale > secondsScale) return textFacts;
      if (moment.scale > scale) scale = moment.scale;
      if (moment.hasOffset) forms |= Form.timestamptz;
      else forms |= moment.hasTime ? Form.timestamp : Form.date;
    } else if (decimal.read(bytes, start, end)) {
      if (!decimal.usual) return textFacts;
      if (decimal.magnitude > wholeDigits) wholeDigits = decimal.magnitude;
      if (decimal.scale > scale) scale = decimal.scale;
      forms |= decimal.integer && decimal.within(highestBigint, bytes) ? Form.bigint : Form.numeric;
    } else if (spells('true', bytes, start, end) || spells('false', bytes, start, end)) {
      forms |= Form.boolean;
    } else {
      return textFacts;
    }
  }
  return { forms, wholeDigits, scale };
}

/** A shortcut for the commonest value: the length of an ordinary, short integer, else 0. */
function plainDigits(bytes: Buffer, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (end - first > 18 || bytes[first] === ZERO) return 0;
  for (let at = first; at < end; at++) if (bytes[at] < ZERO || bytes[at] > NINE) return 0;
  return end - first;
}
