import type { SourceColumn } from '../core/records.js';
import { type NamedColumn, nameColumns } from './names.js';

/**
 * Remembers what `derive` made of the latest header. Every small file brings an equal one, and
 * naming its columns again would cost more than reading its rows.
 */
export function perHeader<T>(
  derive: (columns: NamedColumn[], file: string, source: number) => T,
): (columns: readonly SourceColumn[], file: string, source: number) => T {
  let latest: { columns: readonly SourceColumn[]; source: number; derived: T } | undefined;
  return (columns, file, source) => {
    if (!latest || latest.source !== source || !sameHeader(latest.columns, columns)) {
      latest = { columns, source, derived: derive(named(columns), file, source) };
    }
    return latest.derived;
  };
}

function named(columns: readonly SourceColumn[]): NamedColumn[] {
  return nameColumns(columns.map(({ name }) => name)).map((column, at) => {
    const { name, optional, type, source } = columns[at];
    return {
      ...column,
      ...(optional && { id: `=${name}`, optional }),
      ...(type && { declared: type }),
      ...(source !== undefined && { source }),
    };
  });
}

function sameHeader(a: readonly SourceColumn[], b: readonly SourceColumn[]): boolean {
  const same = ({ name, optional, type, source }: SourceColumn, at: number): boolean =>
    name === b[at].name &&
    optional === b[at].optional &&
    type === b[at].type &&
    source === b[at].source;
  return a === b || (a.length === b.length && a.every(same));
}
