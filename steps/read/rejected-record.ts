import type { ErrorPlace, GapfreeError } from '../../core/errors.js';
import { FIELD_NULL, type RecordBatch } from '../../core/records.js';
import type { RejectedRecord } from '../../core/rejects.js';
import type { FileBatch } from './reread.js';

const headers = new WeakMap<RecordBatch, string[]>();

export function rejectedRecord(
  read: FileBatch,
  row: number,
  ordinal: number,
  { code, problem, parts }: GapfreeError,
): RejectedRecord {
  const { batch, file, firstRow } = sideAtFault(read, row, parts.where);
  const whole = read.batch;
  const flaw = whole.flaws.get(row);
  const raw = batch.rawText(row);
  return {
    file,
    line: batch.lines[row],
    row: firstRow + row,
    column: parts.where?.column ?? null,
    code,
    reason: problem,
    raw,
    ordinal,
    header: headerOf(whole),
    fields: flaw ? (flaw.fields ?? [raw]) : fieldsOf(whole, row),
  };
}

/** A batch's rejects share one, since each may be far shorter than it. */
function headerOf(batch: RecordBatch): string[] {
  const header = headers.get(batch) ?? batch.columns.map(({ name }) => name);
  headers.set(batch, header);
  return header;
}

function sideAtFault(
  read: FileBatch,
  row: number,
  { file, column }: ErrorPlace = {},
): Omit<FileBatch, 'source'> {
  const { right } = read.batch;
  if (!right || file !== right.file) return read;
  if (file !== read.file || right.batch.flaws.has(row)) return right;
  // Both sides are in one file, as two sheets are.
  const names = [...right.targets, ...right.batch.columns.map(({ name }) => name.trim())];
  return column !== undefined && names.includes(column) ? right : read;
}

/** The values of a row that has no flaw. */
export function fieldsOf(batch: RecordBatch, row: number): (string | null)[] {
  const { columns, bytes, starts, ends, flags } = batch;
  return columns.map((_, column) => {
    const field = row * columns.length + column;
    return flags[field] & FIELD_NULL ? null : bytes.toString('utf8', starts[field], ends[field]);
  });
}
