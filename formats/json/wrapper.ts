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

/** The value of `records` that finds the longest list of objects in a sound object, if it has one. */
export function pathOfRecords(text: string): string | undefined {
  let best: { path: string; length: number } | undefined;
  function search(object: object, above: string): void {
    for (const [key, value] of Object.entries(object)) {
      const path = above + key;
      if (isObject(value)) search(value, `${path}.`);
      if (!Array.isArray(value)) continue;
      const isList = value.length > 0 ? value.some(isObject) : usualNames.test(key);
      // A usual name outweighs a longer list of links or included objects.
      const length = value.length + (usualNames.test(key) ? text.length : 0);
      if (isList && length > (best?.length ?? 0)) best = { path, length };
    }
  }
  search(JSON.parse(text), '');
  return best?.path;
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
