import { fieldFinder } from '../../../columns/find-field.js';
import { perHeader } from '../../../columns/header.js';
import { FIELD_NULL, type RecordBatch, type SourceColumn } from '../../../core/records.js';
import type { TransformShape } from '../../load/current-load.js';
import type { FileBatch } from '../reread.js';

/** A record's fields that pass by its transform, so that the table reads them as a plain load would. */
export interface PassedFields {
  /** The same array for all records that are read alike. */
  columns: SourceColumn[];
  texts: (string | null)[];
  flags: number[];
  /** As the transform was given them, to tell which of them it has changed. */
  values: unknown[];
}

export function passedId(name: string): string {
  return `passed:${name}`;
}

type Taker = (at: number, row: Record<string, unknown>) => PassedFields;

/** For each batch, which must have its given columns, a way to take them from a row. */
export function passedFields({
  reading,
  passed = [],
}: TransformShape): (batch: RecordBatch, place: FileBatch) => Taker | undefined {
  const read = passed.flatMap(
    (name) => reading.columns.find((column) => column.name === name) ?? [],
  );
  const layoutOf = perHeader((header, _file, source, style) => {
    const find = fieldFinder(header, undefined, source, style);
    const positions = read.map((column) => find(column)?.position ?? -1);
    const columns = read.map(({ name }, at) => {
      const own = header[positions[at]];
      return {
        name,
        id: passedId(name),
        source: own?.source ?? source,
        style: own?.style ?? style,
      };
    });
    return { positions, columns };
  });
  return ({ columns: header, bytes, starts, ends, flags }, { file, source, style }) => {
    if (read.length === 0) return undefined;
    const { positions, columns } = layoutOf(header, file, source, style);
    return (at, row) => {
      const first = at * header.length;
      const own = positions.map((position) =>
        position < 0 ? FIELD_NULL : flags[first + position],
      );
      const texts = positions.map((position, column) =>
        own[column] & FIELD_NULL
          ? null
          : bytes.toString('utf8', starts[first + position], ends[first + position]),
      );
      return { columns, texts, flags: own, values: columns.map(({ name }) => row[name]) };
    };
  };
}
