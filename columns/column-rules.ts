import { type ColumnOptions, type ColumnSpec, isGiven } from '../core/columns-spec.js';
import type { ParsedSpec } from '../core/parse-spec.js';
import type { ValueOptions } from '../core/value-options.js';
import { groupBy } from './group-by.js';
import { foldName, type NamedColumn, signsIn } from './names.js';

/** What a spec says about columns. */
export type ColumnRules = Partial<
  Pick<ParsedSpec, 'columns' | 'exclude' | 'where' | 'newColumns' | 'missingColumns'>
>;

type Findable = Pick<NamedColumn, 'spelling' | 'name'>;

/** The column that a spec means by a name: as the file spells it, or as a created table would. */
export function findColumn<Column extends Findable>(
  text: string,
  columns: readonly Column[],
): Column | undefined {
  return columnFinder(columns)(text);
}

/** `findColumn` for many names. Folding is slow, so each column is folded at most once. */
export function columnFinder<Column extends Findable>(
  columns: readonly Column[],
): (text: string) => Column | undefined {
  let indexes: Map<string, Column[]>[] | undefined;
  let byFold: Map<string, Column[]> | undefined;
  return (text) => {
    indexes ??= [
      groupBy(columns, ({ spelling }) => spelling.trim()),
      groupBy(columns, ({ name }) => name),
    ];
    const [bySpelling, byName] = indexes;
    const exact = bySpelling.get(text.trim()) ?? byName.get(text);
    if (exact) return exact[0];
    byFold ??= groupBy(columns, ({ spelling }) => foldName(spelling));
    const signs = signsIn(text);
    const alike = byFold
      .get(foldName(text))
      ?.filter(({ spelling }) => !signs || [signs, ''].includes(signsIn(spelling)));
    return alike?.length === 1 ? alike[0] : undefined;
  };
}

/** The entries of `columns` that read the source, each with the name of the column that it reads. */
export function readingEntries({ columns = {} }: ColumnRules): (ColumnSpec & {
  target: string;
  from: string;
})[] {
  return Object.entries(columns).flatMap(([target, entry]) =>
    'origin' in entry || isGiven(entry) ? [] : [{ ...entry, target, from: entry.from ?? target }],
  );
}

/** For each column of a header. Where two entries read one column, the first counts. */
export function optionsOfHeader(
  header: readonly NamedColumn[],
  rules: ColumnRules,
  ofSource: ValueOptions = {},
): ColumnOptions[] {
  const options = header.map((): ColumnOptions => ofSource);
  const find = columnFinder(header);
  for (const { target: _, from, ...own } of readingEntries(rules).reverse()) {
    const column = find(from);
    if (column) options[header.indexOf(column)] = { ...ofSource, ...own };
  }
  return options;
}
