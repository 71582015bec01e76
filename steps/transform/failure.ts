import { GapfreeError, messageOf } from '../../core/errors.js';
import { maskPasswords } from '../../core/printable.js';
import { excerpt, quoted } from '../../core/text.js';
import { placeOfRecord, type SourceRecord } from './source-record.js';

/** A transform's own words, fit for a history and the ledger. */
export function wordsOf(error: unknown): string {
  const storable = Buffer.from(messageOf(error)).toString().replaceAll('\0', '');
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
