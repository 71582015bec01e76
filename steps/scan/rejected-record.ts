import type { GapfreeError } from '../../core/errors.js';
import { FIELD_NULL, type RecordBatch } from '../../core/records.js';
import type { RejectedRecord } from '../../core/rejects.js';
import type { FileBatch } from './reread.js';

export function rejectedRecord(
  { batch, file, firstRow }: FileBatch,
  row: number,
  ordinal: number,
  { code, problem, parts }: GapfreeError,
): RejectedRecord {
  const flaw = batch.flaws.get(row);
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
    header: batch.columns.map(({ name }) => name),
    fields: flaw ? (flaw.fields ?? [raw]) : fieldsOf(batch, row),
  };
}

/** The values of a row that has no flaw. */
export function fieldsOf(batch: RecordBatch, row: number): (string | null)[] {
  const { columns, bytes, starts, ends, flags } = batch;
  return columns.map((_, column) => {
    const field = row * columns.length + column;
    return flags[field] & FIELD_NULL ? null : bytes.toString('utf8', starts[field], ends[field]);
  });
}
