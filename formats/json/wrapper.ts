import { FIELD_JSON, type RecordBatch } from '../../core/records.js';

const usualNames = /^(?:data|items|records|results?|rows|value|features)$/i;

/** The key under which a batch's first record seems to hold the real records. */
export function wrappingKey(batch: RecordBatch): string | undefined {
  if (batch.flaws.has(0)) return undefined;
  const { columns, bytes, starts, ends, flags } = batch;
  const nested = columns.flatMap(({ name }, at) =>
    flags[at] & FIELD_JSON ? [{ name, text: bytes.toString('latin1', starts[at], ends[at]) }] : [],
  );
  const list = nested.find(
    ({ name, text }) => /\[\s*\{/.test(text) || (text[0] === '[' && usualNames.test(name)),
  );
  // With nothing but nested values, it is a table by columns, or records by their ids.
  return (list ?? (nested.length === columns.length ? nested[0] : undefined))?.name;
}
