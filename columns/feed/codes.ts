import { ascii, isDigit, trimmedEnd, trimmedStart } from '../values/ascii.js';
import type { Misfit } from '../values/check.js';
import type { ValueType } from '../values/value-type.js';
import { alterColumn } from '../widen.js';

const { LOWER_CASE, MINUS, PLUS, ZERO } = ascii;
const LETTER_E = 0x65;
/** With its plus. Anything shorter is as likely a signed amount. */
const shortestPhoneNumber = 8;

/** A table's column whose type gapfree chose from earlier rows. */
export interface InferredColumn {
  table: string;
  column: string;
}

export type CodeCheck = (bytes: Buffer, start: number, end: number) => Misfit | undefined;

/**
 * What to do about a code such as `02134`, if the type would change it. Only numbers do.
 * `ifNumbers` is given for a column of the load's own table, which is all that `widen` changes.
 */
export function adviceOnCodes(
  { table, column }: InferredColumn,
  accepts: ValueType,
  ifNumbers = '',
): string | undefined {
  if (accepts.kind !== 'integer' && accepts.kind !== 'numeric') return undefined;
  const alter = alterColumn(table, column, accepts, 'text');
  const option = ifNumbers && 'set widen (--widen), or ';
  return `gapfree chose that type from earlier rows. ${ifNumbers}To keep such values as text, ${option}run: ${alter}`;
}

/** Refuses the numbers that would have made the column text, had they been in its first load. */
export function checkNoCode(accepts: ValueType, remedy: string): CodeCheck {
  const zeros = { reason: 'it would lose its leading zero', remedy };
  const plus = { reason: 'it would lose its plus', remedy };
  const exponent = { reason: 'its E would be read as a power of ten', remedy };
  const whole = accepts.kind === 'integer';
  return (bytes, from, to) => {
    const start = trimmedStart(bytes, from, to);
    const end = trimmedEnd(bytes, start, to);
    const sign = bytes[start];
    const first = sign === MINUS || sign === PLUS ? start + 1 : start;
    if (bytes[first] === ZERO && first + 1 < end && isDigit(bytes[first + 1])) return zeros;
    if (!whole && sign !== PLUS) return undefined;
    let at = first;
    while (at < end && (isDigit(bytes[at]) || bytes[at] === ascii.SPACE)) at++;
    if (at === end) return sign === PLUS && end - start >= shortestPhoneNumber ? plus : undefined;
    const isCode = whole && (bytes[at] | LOWER_CASE) === LETTER_E && isDigit(bytes[at + 1]);
    return isCode ? exponent : undefined;
  };
}
