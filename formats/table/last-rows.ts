import { FIELD_NEEDS_ESCAPE, FIELD_NULL, type RecordBatch } from '../../core/records.js';

/** The rows at a table's end that are compared with each other. */
export const rowsKept = 24;
const valueBytes = 100;

/** The little that is kept of a row, since every batch may be the last. */
export interface LastRow {
  line: number;
  /** The lines that it spans. */
  lines: number;
  /** Its first value, and the column of that. */
  label: string;
  column: number;
  /** How many values it has. */
  filled: number;
  /** Kept only on request, or where the first is missing. */
  values?: string[];
}

export function withLastRows(earlier: LastRow[], batch: RecordBatch, whole: boolean): LastRow[] {
  const rows = [...earlier];
  for (let row = Math.max(0, batch.rows - rowsKept); row < batch.rows; row++) {
    rows.push(batch.flaws.has(row) ? flawedRow(batch, row) : soundRow(batch, row, whole));
  }
  return rows.slice(-rowsKept);
}

export function rowOfValues(values: string[]): LastRow {
  const column = Math.max(0, values.findIndex(Boolean));
  const filled = values.filter(Boolean).length;
  return { line: 0, lines: 1, label: values[column] ?? '', column, filled, values };
}

function flawedRow(batch: RecordBatch, row: number): LastRow {
  const fields = batch.flaws.get(row)?.fields ?? [batch.rawText(row)];
  const values = fields.map((value) => value?.slice(0, valueBytes).trim() ?? '');
  return { ...rowOfValues(values), line: batch.lines[row], lines: linesOf(batch, row) };
}

function soundRow(batch: RecordBatch, row: number, whole: boolean): LastRow {
  const { columns, bytes, starts, ends, flags } = batch;
  const first = row * columns.length;
  const valueAt = (column: number): string => {
    if (flags[first + column] & FIELD_NULL) return '';
    const start = starts[first + column];
    return bytes.toString('utf8', start, Math.min(ends[first + column], start + valueBytes)).trim();
  };
  let column = 0;
  let filled = 0;
  let allFlags = 0;
  for (let field = first; field < first + columns.length; field++) {
    allFlags |= flags[field];
    if (flags[field] & FIELD_NULL || ends[field] === starts[field]) continue;
    if (filled++ === 0) column = field - first;
  }
  const isWhole = whole || (column > 0 && row === batch.rows - 1);
  return {
    line: batch.lines[row],
    lines: allFlags & FIELD_NEEDS_ESCAPE ? linesOf(batch, row) : 1,
    label: valueAt(column),
    column,
    filled,
    values: isWhole ? columns.map((_, at) => valueAt(at)) : undefined,
  };
}

function linesOf(batch: RecordBatch, row: number): number {
  return batch.rawText(row).split(/\r\n?|\n/).length;
}
