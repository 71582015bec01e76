import { type ErrorPlace, GapfreeError, messageOf } from '../../../core/errors.js';
import { maskPasswords } from '../../../core/printable.js';
import type { RejectedRecord } from '../../../core/rejects.js';
import { excerpt, quoted } from '../../../core/text.js';
import { type Sourced, sourceOfRow } from '../../../core/transform.js';
import type { PassedFields } from './passed-fields.js';

/** A record's place, which outlives its batch because a transform may hold rows back. */
export interface SourceRecord {
  file: string;
  line: number;
  unit: 'row' | undefined;
  row: number;
  ordinal: number;
  /** Kept only where the load may set rows aside. */
  content: Pick<RejectedRecord, 'raw' | 'header' | 'fields'> | undefined;
  passed: PassedFields | undefined;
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

/** A transform's own words, fit for a history and the ledger. */
export function wordsOf(error: unknown): string {
  // They may quote a whole row. The first cut leaves room for a password that spans the second.
  const storable = Buffer.from(messageOf(error).slice(0, 10_000)).toString().replaceAll('\0', '');
  return excerpt(maskPasswords(storable), 1000);
}

export function transformFailed(
  name: string,
  when: string,
  cause: unknown,
  source?: SourceRecord,
): GapfreeError {
  return new GapfreeError(
    'TRANSFORM_FAILED',
    `The transform ${quoted(name)} failed ${when}: ${wordsOf(cause)}`,
    { where: source && placeOfRecord(source), remedy: 'Correct the transform, or its input.' },
    { cause },
  );
}
