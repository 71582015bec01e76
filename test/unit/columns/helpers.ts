import type { BadRow } from '../../../columns/bad-row.js';
import { createCopyEncoder } from '../../../columns/copy-encoder.js';
import { type Mapping, mapColumns } from '../../../columns/mapping.js';
import { createProfiler, type Profile } from '../../../columns/profile.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, type Flaw } from '../../../core/records.js';
import type { TableColumn } from '../../../core/table-shape.js';

export type Row = (string | null)[];

/** Fields lie end to end, so a reader that strays past one meets the next one's bytes. */
export function batchOf(header: string[], rows: Row[], flaws = new Map<number, Flaw>()) {
  const fields = rows.flat();
  const starts = new Int32Array(fields.length);
  const ends = new Int32Array(fields.length);
  const flags = new Uint8Array(fields.length);
  let at = 0;
  fields.forEach((field, index) => {
    starts[index] = at;
    at += Buffer.byteLength(field ?? '');
    ends[index] = at;
    if (field === null) flags[index] = FIELD_NULL;
    else if (/[\\\t\r\n]/.test(field)) flags[index] = FIELD_NEEDS_ESCAPE;
  });
  return {
    columns: header.map((name) => ({ name })),
    rows: rows.length,
    bytes: Buffer.from(fields.join('')),
    starts,
    ends,
    flags,
    lines: Float64Array.from(rows, (_, row) => row + 2),
    flaws,
    rawText: (row: number) => rows[row].join(','),
  };
}

export function profileOf(files: Record<string, ReturnType<typeof batchOf>>) {
  const profiler = createProfiler();
  for (const [file, batch] of Object.entries(files)) {
    if (batch.rows > 0) profiler.add(batch, file);
    profiler.addColumns(batch.columns, file);
  }
  return throughJson(profiler.finish());
}

export function column(name: string, type = 'text', more: Partial<TableColumn> = {}) {
  const plain = { notNull: false, hasDefault: false, generated: false };
  return { name, type, baseType: type, ...plain, ...more };
}

/** Maps to `public.t` with the key `sk`. Without columns, the table is missing. */
export function mappingOf(profile: Profile, columns?: TableColumn[]) {
  const tableName = { schema: 'public', name: 't' };
  const key = column('sk', 'bigint', { notNull: true });
  const table = columns
    ? { ...tableName, oid: 1, primaryKey: ['sk'], columns: [key, ...columns] }
    : null;
  return throughJson(mapColumns({ profile, table, tableName, keyColumn: 'sk' }));
}

export function encode(mapping: Mapping, batch: ReturnType<typeof batchOf>, firstKey = 1n) {
  const bad: BadRow[] = [];
  const encoder = createCopyEncoder(mapping, { firstKey, onBadRow: (row) => bad.push(row) });
  return { text: encoder.encode(batch, 'a.csv').toString(), bad, rows: encoder.rows };
}

/** Profiles, maps and encodes the values of one column, `v`. */
export function loadValues(values: Row, target?: TableColumn) {
  const batch = batchOf(
    ['v'],
    values.map((value) => [value]),
  );
  const mapping = mappingOf(profileOf({ 'a.csv': batch }), target && [target]);
  return { mapping, batch, ...encode(mapping, batch) };
}

export function errorOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}

function throughJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value));
}
