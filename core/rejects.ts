import { type ErrorCode, GapfreeError } from './errors.js';
import { grouped } from './text.js';

/** A record that was set aside. */
export interface Reject {
  file: string;
  line: number;
  /** Among the file's records, from 1. */
  row: number;
  column: string | null;
  code: ErrorCode;
  reason: string;
  /** The record as the file has it. */
  raw: string;
}

/** With what an export needs to write the record again. */
export interface RejectedRecord extends Reject {
  /** Its place in the load, from 0. */
  ordinal: number;
  header: string[];
  fields: (string | null)[];
}

/** About the memory that a reject takes, in bytes. */
export function sizeOfReject({ file, reason, raw, header, fields }: RejectedRecord): number {
  let size = 500 + file.length + reason.length + raw.length;
  for (const text of header) size += 8 + text.length;
  for (const text of fields) size += 8 + (text?.length ?? 0);
  return size;
}

/** An export of rejected rows begins with these columns, which a load of it leaves out. */
export const rejectColumns = ['gapfree_file', 'gapfree_line', 'gapfree_column', 'gapfree_reason'];

export function isExportOfRejects(columns: readonly { name: string }[]): boolean {
  return rejectColumns.every((name, at) => columns[at]?.name === name);
}

/** A spreadsheet runs what begins like this, unless it is a number. The `'` guards a guard. */
const formula = /^'*[=+\-@\t\r]/;
const number = /^[-+][\d.,' ]*\d(e[-+]?\d+)?$/i;

export function guardFormula(text: string): string {
  return formula.test(text) && !number.test(text) ? `'${text}` : text;
}

export function isGuarded(text: string): boolean {
  return text.startsWith("'") && formula.test(text);
}

export function tooManyRejects(allowed: number, example: GapfreeError): GapfreeError {
  const { problem, parts } = example;
  if (allowed === 0) {
    const other = 'To load the other rows without it, set maxRejects (--max-rejects).';
    return example.with({ remedy: [parts.remedy, other].filter(Boolean).join('\n') });
  }
  return new GapfreeError(
    'TOO_MANY_REJECTS',
    `${problem}\nThere are more bad rows than the ${grouped(allowed)} that maxRejects allows.`,
    {
      where: parts.where,
      remedy: 'Correct them, or raise maxRejects. A dry run (--dry-run) lists them.',
    },
  );
}

export function errorOfReject({ code, reason, file, line, column }: Reject): GapfreeError {
  return new GapfreeError(code, reason, { where: { file, line, column: column ?? undefined } });
}

export function rejectOf({ file, line, row, column, code, reason, raw }: RejectedRecord): Reject {
  return { file, line, row, column, code, reason, raw };
}
