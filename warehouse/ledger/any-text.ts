// The ledger holds any text, also in a database whose encoding, such as LATIN1, does not.
import { literal } from '../sql.js';

const prefix = 'utf8:';
const beyondAscii = /[\u0080-\uffff]/g;

/** JSON in ASCII, for a `json` column, which keeps escapes as they are. */
export function asDocument(value: unknown): string {
  return JSON.stringify(value).replace(
    beyondAscii,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Text in ASCII, which `gapfree.storable` turns into the value for a `text` column. */
export function spelled(text: string): string {
  return text.search(beyondAscii) < 0 ? text : prefix + Buffer.from(text).toString('hex');
}

/** The text that such a column stands for. */
export function unspelled(stored: string): string {
  if (!stored.startsWith(prefix)) return stored;
  return Buffer.from(stored.slice(prefix.length), 'hex').toString();
}

/** Rows of `gapfree.files`, with their paths as the source has them. */
export async function withTruePaths<Row extends { path: string }>(
  rows: Promise<Row[]>,
): Promise<Row[]> {
  return (await rows).map((row) => ({ ...row, path: unspelled(row.path) }));
}

/** A query for these paths in both forms, since a restore may have changed the encoding. */
export function storedPaths(paths: readonly string[]): string {
  return storedPathsIn(literal(pathList(paths)));
}

/** The same for a `pathList` in a parameter. Quoting a long list takes 30 times its size in memory. */
export function storedPathsIn(list: string): string {
  return `select unnest(array[given, gapfree.storable(given)])
    from json_array_elements_text(${list}) given`;
}

export function pathList(paths: readonly string[]): string {
  return JSON.stringify(paths.map(spelled));
}
