import type { SourceFile } from '../core/bytes.js';
import type { InlineRow } from '../core/inline-rows.js';
import type { ByteStore } from './hashed-reader.js';

/** The rows of a spec as JSON Lines, so that they are read and checked as any other input is. */
export function inlineFile(rows: InlineRow[], source: number): SourceFile {
  const content = rows.map((row) => `${JSON.stringify(row)}\n`).join('');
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
