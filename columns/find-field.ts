import type { ValueOptions } from '../core/value-options.js';
import type { MappedColumn } from './mapping.js';
import type { NamedColumn } from './names.js';
import type { Reading } from './values/respell.js';

/** Where a file has a column's values, and how they are read there. */
export interface Field {
  position: number;
  reading?: Reading;
  options: MappedColumn['own'];
}

/** Finds mapped columns in one header. `sources` has the value options of each entry of the spec. */
export function fieldFinder(
  header: readonly NamedColumn[],
  sources: readonly ValueOptions[] | undefined,
  source: number,
  style = '',
): (column: MappedColumn) => Field | undefined {
  const positions = new Map(header.map(({ id }, position) => [id, position]));
  return (column) => {
    const id = column.sources.find((one) => positions.has(one));
    const position = id === undefined ? undefined : positions.get(id);
    if (position === undefined) return undefined;
    const named = header[position];
    return {
      position,
      reading: column.readings?.[named.style ?? style] ?? column.reading,
      options: { ...sources?.[named.source ?? source], ...column.own },
    };
  };
}
