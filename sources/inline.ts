import type { SourceFile } from '../core/bytes.js';
import type { InlineRow } from '../core/inline-rows.js';
import type { ByteStore } from './hashed-reader.js';

/** The rows of a spec as a file, so that they are read and checked as any other input is. */
export function inlineFile(rows: InlineRow[], source: number): SourceFile {
  const names = [...new Set(rows.flatMap(Object.keys))];
  const field = (value: unknown): string => {
    if (value == null) return '';
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return `"${text.replaceAll('"', '""')}"`;
  };
  const records = rows.map((row) =>
    names.map((name) => (Object.hasOwn(row, name) ? row[name] : null)),
  );
  const content = [names, ...records].map((values) => `${values.map(field).join(',')}\n`).join('');
  return { path: '(inline rows)', size: Buffer.byteLength(content), version: '', source, content };
}

export function inlineStore({ path, size, content = '' }: SourceFile): ByteStore {
  const bytes = Buffer.from(content);
  return {
    name: path,
    size,
    fetch: async (start, end) => bytes.subarray(start, end),
    close: async () => {},
  };
}
