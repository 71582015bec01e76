import type { SourceColumn } from '../core/records.js';
import { type NamedColumn, nameColumns } from './names.js';

/**
 * Remembers what `derive` made of the latest header. Every small file brings an equal one, and
 * naming its columns again would cost more than reading its rows.
 */
export function perHeader<T>(
  derive: (columns: NamedColumn[], file: string, source: number, style?: string) => T,
  identify?: (spelling: string) => string,
): (columns: readonly SourceColumn[], file: string, source: number, style?: string) => T {
  let latest:
    | { columns: readonly SourceColumn[]; source: number; style?: string; derived: T }
    | undefined;
  return (columns, file, source, style) => {
    if (
      !latest ||
      latest.source !== source ||
      latest.style !== style ||
      !sameHeader(latest.columns, columns)
    ) {
      latest = {
        columns,
        source,
        style,
        derived: derive(named(columns, identify), file, source, style),
      };
    }
    return latest.derived;
  };
}

function named(
  columns: readonly SourceColumn[],
  identify?: (spelling: string) => string,
): NamedColumn[] {
  const own = nameColumns(
    columns.filter(({ id }) => !id).map(({ name }) => name),
    identify,
  );
  const added = columns.flatMap(({ id, name }) => (id ? { id, name, spelling: name } : []));
  return [...own, ...added].map((column, at) => {
    const { name, optional, type, source, style } = columns[at];
    return {
      ...column,
      ...(optional && { id: `=${name}`, optional }),
      ...(type && { declared: type }),
      ...(source !== undefined && { source }),
      ...(style !== undefined && { style }),
    };
  });
}

function sameHeader(a: readonly SourceColumn[], b: readonly SourceColumn[]): boolean {
  const same = ({ id, name, optional, type, source, style }: SourceColumn, at: number): boolean =>
    id === b[at].id &&
    name === b[at].name &&
    optional === b[at].optional &&
    type === b[at].type &&
    source === b[at].source &&
    style === b[at].style;
  return a === b || (a.length === b.length && a.every(same));
}
