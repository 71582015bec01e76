import { ascii, isDigit, isLetter } from './ascii.js';

const { COMMA, DOT, MINUS } = ascii;

/** In bytes, on either side of the digits. */
const longestAffix = 12;
const sign = '[-+−–]';
/** Not `¢`, which counts hundredths. */
const unit = '%|[A-Z]{0,3}(?!¢)\\p{Sc}|[A-Z]{3}|[Kk]r\\.?|Fr\\.?|Rs\\.?|zł|Kč|Ft|lei|円|元';
/** What may stand around the digits, which are `#` here. */
const frame = new RegExp(`^[(]?${sign}?(${unit})?[(]?${sign}?#[)]?-?(${unit})?[-+−–]?[)]?$`, 'u');
const sameCurrency: Record<string, string> = { USD: '$', US$: '$', EUR: '€', GBP: '£' };
let currencyCodes: Set<string> | undefined;

interface Frame {
  negative: boolean;
  /** A currency, `%`, or nothing. */
  unit: string;
}

/** Finds the digits in `($33.50)`, `5.00-`, `1.200,00 €` or `12 %`. It holds the latest. */
export class Amount implements Frame {
  negative = false;
  unit = '';
  /** Where the digits lie, with their marks. They may yet be no number. */
  start = 0;
  end = 0;
  /** A column has few frames, so each is parsed once. */
  private readonly frames = new Map<string, Frame | null>();

  /** False unless something stands around the digits, and all of it is understood. */
  read(bytes: Buffer, start: number, end: number): boolean {
    let first = start;
    let last = end;
    while (first < end && !isDigit(bytes[first])) if (++first - start > longestAffix) return false;
    while (last > first && !isDigit(bytes[last - 1])) if (end - --last > longestAffix) return false;
    if (first === end) return false;
    for (let at = first; at < last; at++) if (isLetter(bytes[at])) return false;
    const touchesLetter = (at: number): boolean => at > start && isLetter(bytes[at - 1]);
    const afterMark = first > start && (bytes[first - 1] === DOT || bytes[first - 1] === COMMA);
    if (afterMark && !touchesLetter(first - 1)) first--;
    if (first === start && last === end) return false;
    // CAD123 and TOP-10 are more likely codes.
    const glued = touchesLetter(bytes[first - 1] === MINUS ? first - 1 : first);
    if (glued && !hasMark(bytes, first, last)) return false;

    const written = `${bytes.toString('utf8', start, first)}#${bytes.toString('utf8', last, end)}`;
    let found = this.frames.get(written);
    if (found === undefined) {
      found = parseFrame(written);
      if (this.frames.size < 100) this.frames.set(written, found);
    }
    if (found === null) return false;
    this.negative = found.negative;
    this.unit = found.unit;
    this.start = first;
    this.end = last;
    return true;
  }
}

function parseFrame(written: string): Frame | null {
  const text = written.replace(/\s/g, '');
  const match = frame.exec(text);
  if (!match || (match[1] && match[2])) return null;
  const signs = text.replace(/[^-+−–()]/g, '');
  if (signs !== '()' && !/^[-+−–]?$/.test(signs)) return null;
  const unit = match[1] ?? match[2] ?? '';
  if (/^[A-Z]{3}$/.test(unit)) {
    currencyCodes ??= new Set(Intl.supportedValuesOf('currency'));
    if (!currencyCodes.has(unit)) return null;
  }
  return {
    negative: signs !== '' && signs !== '+',
    unit: sameCurrency[unit] ?? unit.replace(/^Kr/, 'kr').replace('.', ''),
  };
}

export function hasMark(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] === DOT || bytes[at] === COMMA) return true;
  return false;
}

/** Moves the point of an unsigned number two places to the left, so that no digit is rounded. */
export function hundredthOf(number: string): string {
  const [whole, decimals = ''] = number.split('.');
  const padded = whole.padStart(3, '0');
  return `${padded.slice(0, -2)}.${padded.slice(-2)}${decimals}`;
}
