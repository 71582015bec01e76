import type { SourceColumn } from '../core/records.js';
import { type NamedColumn, nameColumns } from './names.js';

/**
 * Remembers what `derive` made of the latest header. Every small file brings an equal one, and
 * naming its columns again would cost more than reading its rows.
 */
export function perHeader<T>(
  derive: (columns: NamedColumn[], file: string) => T,
): (columns: readonly SourceColumn[], file: string) => T {
  let latest: { columns: readonly SourceColumn[]; derived: T } | undefined;
  return (columns, file) => {
    if (!latest || !sameHeader(latest.columns, columns)) {
      latest = { columns, derived: derive(nameColumns(columns.map(({ name }) => name)), file) };
    }
    return latest.derived;
  };
}

/** Where each of `ids` is in a header, or undefined if the header has other columns. */
export function positionsOf(
  ids: readonly string[],
  header: readonly NamedColumn[],
): number[] | undefined {
  const byId = new Map(header.map(({ id }, position) => [id, position]));
  const positions = ids.map((id) => byId.get(id) ?? -1);
  return ids.length === header.length && !positions.includes(-1) ? positions : undefined;
}

function sameHeader(a: readonly SourceColumn[], b: readonly SourceColumn[]): boolean {
  return a === b || (a.length === b.length && a.every(({ name }, at) => name === b[at].name));
}
