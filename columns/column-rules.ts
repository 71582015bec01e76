import type { ColumnOptions, ColumnSpec } from '../core/columns-spec.js';
import type { ParsedSpec } from '../core/parse-spec.js';
import type { ValueOptions } from '../core/value-options.js';
import { foldName, type NamedColumn } from './names.js';

/** What a spec says about columns. */
export type ColumnRules = Partial<Pick<ParsedSpec, 'columns' | 'exclude' | 'newColumns'>>;

/** The column that a spec means by a name: as the file spells it, or as a created table would. */
export function findColumn<Column extends Pick<NamedColumn, 'spelling' | 'name'>>(
  text: string,
  columns: readonly Column[],
): Column | undefined {
  const exact =
    columns.find(({ spelling }) => spelling.trim() === text.trim()) ??
    columns.find(({ name }) => name === text);
  if (exact) return exact;
  const folded = foldName(text);
  const alike = columns.filter(({ spelling }) => foldName(spelling) === folded);
  return alike.length === 1 ? alike[0] : undefined;
}

/** The entries of `columns` that read the source, each with the name of the column that it reads. */
export function readingEntries({ columns = {} }: ColumnRules): (ColumnSpec & {
  target: string;
  from: string;
})[] {
  return Object.entries(columns).flatMap(([target, entry]) =>
    'origin' in entry ? [] : [{ ...entry, target, from: entry.from ?? target }],
  );
}

/** For each column of a header. Where two entries read one column, the first counts. */
export function optionsOfHeader(
  header: readonly NamedColumn[],
  rules: ColumnRules,
  ofSource: ValueOptions = {},
): ColumnOptions[] {
  const options = header.map((): ColumnOptions => ofSource);
  for (const { target: _, from, ...own } of readingEntries(rules).reverse()) {
    const column = findColumn(from, header);
    if (column) options[header.indexOf(column)] = { ...ofSource, ...own };
  }
  return options;
}
