import type { ErrorPlace, GapfreeError } from '../../core/errors.js';
import type { RejectedRecord } from '../../core/rejects.js';
import { type Sourced, sourceOfRow } from '../../core/transform.js';

/** A record's place, which outlives its batch because a transform may hold rows back. */
export interface SourceRecord {
  file: string;
  line: number;
  unit: 'row' | undefined;
  row: number;
  ordinal: number;
  /** Kept only where the load may set rows aside. */
  content: Pick<RejectedRecord, 'raw' | 'header' | 'fields'> | undefined;
  /** A row or a reject has been made of it. */
  used: boolean;
}

export function sourceOf(row: unknown): SourceRecord | undefined {
  return (row as Sourced | null | undefined)?.[sourceOfRow] as SourceRecord | undefined;
}

export function placeOfRecord({ file, line, unit }: SourceRecord): ErrorPlace {
  return unit ? { file, row: line } : { file, line };
}

export function asRejected(source: SourceRecord, error: GapfreeError): RejectedRecord {
  const { file, line, row, ordinal, content = { raw: '', header: [], fields: [] } } = source;
  const column = error.parts.where?.column ?? null;
  return { file, line, row, column, code: error.code, reason: error.problem, ordinal, ...content };
}
