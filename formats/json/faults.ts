import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Flaw } from '../../core/records.js';
import { grouped, listed, quoted } from '../../core/text.js';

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
    remedy: 'If it wraps a list of records, set `records` (--records) to the key of that list.',
  });
}

export function tooManyKeys(file: string, line: number): GapfreeError {
  const problem = `The records have more than ${grouped(limits.columns)} different keys, which is the limit.`;
  return new GapfreeError('LIMIT_EXCEEDED', problem, {
    where: { file, line },
    remedy: 'Nest the keys that vary under one field, which becomes jsonb.',
  });
}

export function wrapper(file: string, line: number, key: string, path?: string): GapfreeError {
  const problem = `The file is a single object, and its records seem to be under ${quoted(path ?? key)}.`;
  const advice = path ? recordsAdvice(path) : 'Rewrite it as a list with an object for each row.';
  return new GapfreeError('BAD_FILE', problem, {
    where: { file, line },
    remedy: `${advice} To load the object as one row, set \`format\` (--format) to "json".`,
  });
}

export function recordsAdvice(path: string): string {
  return `To load the records, set \`records\` (--records) to ${quoted(path)}.`;
}

export function noRecords(file: string, line: number, path: string, lists: string[]): GapfreeError {
  return new GapfreeError('BAD_FILE', `The document has no list at ${quoted(path)}.`, {
    where: { file, line },
    remedy:
      lists.length > 0
        ? `Set \`records\` to the keys that lead to its records. It has lists at ${listed(lists.map(quoted))}.`
        : 'Check that the file is the export, and not an error in its place. If its objects are the records, remove `records`.',
  });
}

export function nestedTooDeep(file: string, line: number): GapfreeError {
  const problem = `The document nests more than ${limits.nesting} levels deep, which is the limit.`;
  return new GapfreeError('LIMIT_EXCEEDED', problem, {
    where: { file, line },
    remedy: 'Flatten it.',
  });
}
