// A query's result is kept as a line of JSON for its columns, and then a line for each row in the
// text format of COPY. PostgreSQL's bytes are thus kept as they come, and every LF ends a row.
import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { SourceColumn } from '../../core/records.js';

export const LF = 0x0a;

const escapes: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

/** What follows a backslash, where that does not stand for itself. */
export const escaped: Record<string, string | undefined> = {
  b: '\b',
  t: '\t',
  n: '\n',
  v: '\v',
  f: '\f',
  r: '\r',
};

export function resultHeader(columns: readonly SourceColumn[]): string {
  return `${JSON.stringify(columns)}\n`;
}

/** Each value is spelled as PostgreSQL reads it into its column's type. */
export function resultLine(values: readonly (string | null)[]): string {
  const field = (value: string | null): string =>
    value === null ? '\\N' : value.replace(/[\\\t\n\r]/g, (special) => escapes[special]);
  return `${values.map(field).join('\t')}\n`;
}

/** The inverse of `resultLine`. */
export function valuesOf(line: Buffer): (string | null)[] {
  const value = (field: string): string | null =>
    field === '\\N' ? null : field.replace(/\\(.)/g, (_, next: string) => escaped[next] ?? next);
  return line
    .toString('utf8', 0, line.length - 1)
    .split('\t')
    .map(value);
}

/** The lines of a result, some at a time, each with its LF. */
export async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer[]> {
  for await (const run of wholeLines(chunks)) {
    const lines: Buffer[] = [];
    for (let start = 0, end = 0; start < run.length; start = end) {
      end = run.indexOf(LF, start) + 1;
      lines.push(run.subarray(start, end));
    }
    yield lines;
  }
}

/** Regroups chunks so that each ends a line. They are copies, with room to read a word at any byte. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let begun: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf(LF) + 1;
    if (size + (end > 0 ? chunk.indexOf(LF) : chunk.length) > limits.recordBytes) throw tooLong();
    if (end > 0) {
      const length = size + end;
      yield Buffer.concat([...begun, chunk.subarray(0, end)], length + 3).subarray(0, length);
      [begun, size] = [[], 0];
    }
    begun.push(chunk.subarray(end));
    size += chunk.length - end;
  }
}

export function tooLong(): GapfreeError {
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    `A row of the query is longer than ${limits.recordBytes / 2 ** 20} MiB, which is the limit.`,
    { remedy: 'Leave that row, or its longest column, out of the query.' },
  );
}
