import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Flaw } from '../../core/records.js';
import { grouped, quoted } from '../../core/text.js';

export const noObject: Flaw = {
  problem: 'The record is not a JSON object, so its values have no names.',
  remedy: 'Write it as {"name": value, …}.',
};

export const notUtf8: Flaw = {
  problem: 'The record is not valid UTF-8.',
  remedy: 'Save the file as UTF-8, or set `encoding`.',
};

export function repeatedKey(name: string, column: number): Flaw {
  return {
    problem: `The record repeats the key ${quoted(name)}, so a value would be lost.`,
    remedy: 'Keep one of them.',
    column,
  };
}

/** `rest` is the text from the fault on. */
export function syntaxProblem(expected: string, rest: string): string {
  const [found] = rest.split(/[\r\n]/, 1);
  return `expected ${expected} ${found ? `at ${quoted(found)}` : 'before the end of the line'}`;
}

export function malformedLine(problem: string): Flaw {
  return {
    problem: `The line is not valid JSON: ${problem}.`,
    remedy: 'Correct it. If records span several lines, set `format` to "json".',
  };
}

export function brokenDocument(file: string, line: number, problem: string): GapfreeError {
  return new GapfreeError('BAD_FILE', `The file is not valid JSON: ${problem}.`, {
    where: { file, line },
    remedy: 'Correct the file, or export it again.',
  });
}

export function recordTooLong(file: string, line: number): GapfreeError {
  const most = `${limits.recordBytes / 2 ** 20} MiB`;
  return new GapfreeError('LIMIT_EXCEEDED', `A record is over ${most} long, which is the limit.`, {
    where: { file, line },
    remedy: "If it wraps a list of records, take that out, as with jq -c '.data[]'.",
  });
}

export function tooManyKeys(file: string, line: number): GapfreeError {
  const problem = `The records have more than ${grouped(limits.columns)} different keys, which is the limit.`;
  return new GapfreeError('LIMIT_EXCEEDED', problem, {
    where: { file, line },
    remedy: 'Nest the keys that vary under one field, which becomes jsonb.',
  });
}

export function wrapper(file: string, line: number, key: string): GapfreeError {
  const problem = `The file is a single object, and its records seem to be under ${quoted(key)}.`;
  return new GapfreeError('BAD_FILE', problem, {
    where: { file, line },
    remedy:
      "Take the records out, as with jq -c '.data[]'. " +
      'To load the object as one row, set `format` (--format) to "json".',
  });
}
