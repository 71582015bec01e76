import { counted, listed, quoted } from '../../core/text.js';
import { readBoolean } from './boolean.js';
import { type Check, needsSpelling, needsWiderType } from './check.js';
import { checkBytes } from './check-bytes.js';
import { checkInterval } from './check-interval.js';
import { checkJson } from './check-json.js';
import { checkDate, checkTime } from './check-moments.js';
import { checkFloat, checkInteger, checkNumeric } from './check-numbers.js';
import type { ValueType } from './value-type.js';

const acceptAll: Check = () => undefined;

/** PostgreSQL rounds, cuts and guesses on input. These checks pass only what it stores unchanged. */
export function checkFor(type: ValueType, format?: string): Check {
  switch (type.kind) {
    case 'text':
      return type.length === undefined ? acceptAll : checkLength(type.length);
    case 'integer':
      return checkInteger(type);
    case 'numeric':
      return checkNumeric(type);
    case 'float':
      return checkFloat(type);
    case 'boolean':
      return checkBoolean();
    case 'date':
      return checkDate(type);
    case 'timestamp':
    case 'time':
      return checkTime(type);
    case 'uuid':
      return checkUuid();
    case 'json':
      return checkJson(type);
    case 'enum':
      return checkLabel(type.labels);
    case 'bytea':
      return checkBytes(format);
    case 'interval':
      return checkInterval(type);
    // An array's elements are converted one by one.
    case 'array':
    case 'other':
      return acceptAll;
  }
}

function checkLength(length: number): Check {
  return (bytes, start, end) => {
    if (end - start <= length) return undefined;
    let characters = 0;
    for (let at = start; at < end; at++) if ((bytes[at] & 0xc0) !== 0x80) characters++;
    if (characters <= length) return undefined;
    return needsWiderType(`it has ${counted(characters, 'character')}`);
  };
}

function checkBoolean(): Check {
  const notBoolean = needsSpelling('true or false, t or f, yes or no, y or n, on or off, 1 or 0');
  return (bytes, start, end) =>
    readBoolean(bytes, start, end) === undefined ? notBoolean : undefined;
}

function checkUuid(): Check {
  const digits = '[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}';
  const uuid = new RegExp(`^(?:${digits}|\\{${digits}\\})$`, 'i');
  const notUuid = needsSpelling('32 hexadecimal digits, grouped 8-4-4-4-12 or not at all');
  return (bytes, start, end) =>
    uuid.test(bytes.toString('latin1', start, end)) ? undefined : notUuid;
}

function checkLabel(labels: readonly string[]): Check {
  const known = new Set(labels);
  const unknown = {
    remedy: `Use one of its labels (${listed(labels.map(quoted), 10)}), or add this one to the type.`,
  };
  return (bytes, start, end) =>
    known.has(bytes.toString('utf8', start, end)) ? undefined : unknown;
}

/** Whether spaces around a value are dropped. In text, and perhaps in unknown types, they count. */
export function dropsSpaces(type: ValueType): boolean {
  if (type.kind === 'enum') return type.labels.every((label) => label === label.trim());
  return type.kind !== 'text' && type.kind !== 'bytea' && type.kind !== 'other';
}

/** Whether `""` is a value. Elsewhere it is NULL. */
export function holdsEmptyText(type: ValueType): boolean {
  return type.kind === 'text' || (type.kind === 'enum' && type.labels.includes(''));
}
