import { FIELD_CANONICAL, FIELD_QUOTED, FIELD_STRING } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import type { NumberStyle } from './number-formats.js';
import type { Workbook } from './workbook.js';
import { unescapeText } from './xml.js';

/** A cell as the sheet's XML has it. */
export interface StoredCell {
  /** From 0. */
  column: number;
  type: string;
  style: number;
  value: string;
  hasValue: boolean;
  hasFormula: boolean;
}

export interface Cell {
  column: number;
  text: string;
  flags: number;
  /** Why it cannot be loaded. `what` goes on from "Cell B2". */
  fault?: { what: string; remedy: string };
}

const TEXT = FIELD_STRING | FIELD_QUOTED;
const dayMs = 86_400_000;
const decimal = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;
const withoutExponent = new Intl.NumberFormat('en-US', {
  useGrouping: false,
  maximumSignificantDigits: 15,
});

/** Gives nothing for a cell that looks blank. */
export function readCell(stored: StoredCell, workbook: Workbook): Cell | undefined {
  const { column, type, value } = stored;
  const bad = (what: string, remedy = 'Correct or clear the cell.'): Cell => ({
    column,
    text: value,
    flags: TEXT,
    fault: { what, remedy },
  });
  if (type === 'e') return bad(`holds the error ${quoted(value)}`);
  if (value === '') {
    if (!stored.hasFormula || (type === 'str' && stored.hasValue)) return undefined;
    return bad(
      'holds a formula that was never computed',
      'Open the workbook in a spreadsheet program, and save it.',
    );
  }
  if (type === 's' || type === 'str' || type === 'inlineStr') {
    const text = type === 's' ? workbook.strings[Number(value)] : unescapeText(value);
    if (text === undefined) throw new Error('a cell refers to text that is missing');
    if (/[\0\p{Surrogate}]/u.test(text))
      return bad('holds a character that PostgreSQL cannot store');
    return text === '' ? undefined : { column, text, flags: TEXT };
  }
  if (type === 'b') {
    if (!/^(?:[01]|true|false)$/.test(value))
      return bad(`holds ${quoted(value)}, which is no boolean`);
    return { column, text: String(value === '1' || value === 'true'), flags: FIELD_CANONICAL };
  }
  const style = workbook.styles[stored.style] ?? 'number';
  if (type === 'd') {
    const text = style === 'date' ? value.replace(/T00:00:00(?:\.0+)?Z?$/, '') : value;
    return { column, text, flags: FIELD_CANONICAL };
  }
  if (!decimal.test(value) || !Number.isFinite(Number(value)))
    return bad(`holds ${quoted(value)}, which is no number`);
  if (style === 'number' || typeof style === 'number') {
    const text = numberText(value);
    if (style === 'number' || !/^\d+$/.test(text)) return { column, text, flags: FIELD_CANONICAL };
    return { column, text: text.padStart(style, '0'), flags: TEXT };
  }
  const text = timeText(Number(value), style, workbook.from1904);
  if (text === undefined)
    return bad(`is formatted as a date or time, but ${numberText(value)} is none`);
  return { column, text, flags: FIELD_CANONICAL };
}

/** Excel shows 15 digits, and writes 17 whose last are binary noise. Whole numbers have none. */
function numberText(value: string): string {
  const whole = /^(-?[1-9]\d*)(?:\.0*)?$/.exec(value);
  if (whole) return whole[1];
  const number = Number(value);
  if (Number.isSafeInteger(number)) return String(number);
  const text = String(Number(number.toPrecision(15)));
  return text.includes('e') || text.includes('Infinity') ? withoutExponent.format(number) : text;
}

/** A serial counts days. It is rounded to the millisecond, which is as fine as Excel goes. */
function timeText(serial: number, style: NumberStyle, from1904: boolean): string | undefined {
  const ms = Math.round(serial * dayMs);
  if (!Number.isSafeInteger(ms)) return undefined;
  if (style === 'duration') return ms < 0 ? `-${clock(-ms)}` : clock(ms);
  const days = Math.floor(ms / dayMs);
  if (style === 'time' && days === 0) return clock(ms);
  // The 1900 calendar has a 0 January and a 29 February, and neither existed.
  if (days < 0 || (!from1904 && (days === 0 || days === 60))) return undefined;
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 ? 31 : 30);
  if (epoch + ms >= Date.UTC(10_000, 0, 1)) return undefined;
  const date = new Date(epoch + ms).toISOString().slice(0, 10);
  // Exports often give plain dates a format with a time, so the value decides.
  return ms % dayMs === 0 ? date : `${date} ${clock(ms % dayMs)}`;
}

function clock(ms: number): string {
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0');
  return hours + new Date(ms % dayMs).toISOString().slice(13, ms % 1000 ? 23 : 19);
}

/** Such as `AB12`. */
export function cellName(column: number, row: number): string {
  let letters = '';
  for (let rest = column + 1; rest > 0; rest = Math.floor((rest - 1) / 26)) {
    letters = String.fromCharCode(65 + ((rest - 1) % 26)) + letters;
  }
  return `${letters}${row}`;
}

export function columnOf(name: string): number {
  let column = 0;
  for (let at = 0; name.charCodeAt(at) >= 65; at++)
    column = column * 26 + (name.charCodeAt(at) & 31);
  return column - 1;
}
