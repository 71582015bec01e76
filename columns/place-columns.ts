import type { Origin } from '../core/columns-spec.js';
import { limits } from '../core/limits.js';
import { formatTableName } from '../core/table-name.js';
import type { TableColumn, TableName, TableShape } from '../core/table-shape.js';
import { listed, quoted } from '../core/text.js';
import { type Warning, warning } from '../core/warnings.js';
import type { Wanted } from './choose-sources.js';
import type { ColumnRules } from './column-rules.js';
import { doubtAbout, type FedByName, otherSource } from './feed/fed-columns.js';
import { matchColumns, type Seeker } from './match-columns.js';
import * as mismatch from './mismatch.js';
import { foldName, freeName, snakeCase } from './names.js';
import type { Need } from './needs.js';
import type { Profile } from './profile.js';

export interface Placing {
  profile: Profile;
  /** Null if the table is to be created. */
  table: TableShape | null;
  tableName: TableName;
  keyColumn: string;
  rules?: ColumnRules;
  /** Columns of the table that publish fills. */
  filled?: string[];
  /** Not every row is inserted, so publish judges which need the NOT NULL columns, or their values. */
  mayLack?: { columns: boolean; values: boolean };
}

export type Candidate = Seeker & ({ wanted: Wanted } | { origin: Origin });
export type Sourced = Need & { source: Wanted };
type Placed = Candidate & { existing?: TableColumn };

/** Finds each candidate's column in the table, and settles those that have none. */
export function placeColumns(
  candidates: Candidate[],
  needs: Sourced[],
  { profile, table, tableName, keyColumn: key, rules = {}, filled = [], mayLack }: Placing,
  fed: FedByName,
  warn: (warning: Warning) => void,
): { placed: Placed[]; unused: TableColumn[] } {
  const [label, { file }] = [formatTableName(tableName), profile.columns[0]];
  const matches = matchColumns(
    candidates,
    table?.columns ?? [],
    fed,
    (rules.newColumns ?? 'fail') === 'fail',
  );
  const nameOf = ({ existing, name }: Placed): string => existing?.name ?? name;
  const onlyStaged = (column: Placed): boolean =>
    needs.some(({ source, loaded }) => {
      if (source.id !== column.id) return false;
      if (filled.includes(nameOf(column))) return true;
      if (column.existing || ('wanted' in column && column.wanted.named)) return false;
      return loaded === 'ifTableHasIt' || (loaded === 'unlessTableLacksIt' && table !== null);
    });
  const all = withFreeNames(
    candidates
      .map((column, at): Placed => ({ ...column, existing: matches[at] }))
      .filter((column) => !onlyStaged(column)),
    table,
  );

  const likeKey = all.find(({ existing, name }) =>
    existing ? existing.name === key : foldName(name) === foldName(key),
  );
  if (likeKey) throw mismatch.namedLikeKey(file, label, likeKey, key);
  const clash = all.find(
    (a, at) => filled.includes(nameOf(a)) || all.findIndex((b) => nameOf(b) === nameOf(a)) !== at,
  );
  if (clash) throw mismatch.filledTwice(file, nameOf(clash));
  const tooLong = all.find((column) => Buffer.byteLength(nameOf(column)) > limits.nameBytes);
  if (tooLong) throw mismatch.nameTooLong(tooLong.name);
  if (all.length + filled.length === 0) throw mismatch.nothingLeft(file);
  if (!table) return { placed: all, unused: [] };

  const unused = table.columns.filter(
    (column) =>
      column.name !== key &&
      !column.generated &&
      !matches.includes(column) &&
      !filled.includes(column.name),
  );
  const unknown = all.filter(({ existing }) => !existing);
  const ignored = unknown.filter(
    (column) => rules.newColumns === 'ignore' && 'wanted' in column && !column.wanted.named,
  );
  const lacking = unknown.filter((column) => !ignored.includes(column));
  const names = (columns: Placed[]): string => listed(columns.map(({ name }) => quoted(name)));
  if (lacking.length > 0 && rules.newColumns !== 'add') {
    const [first] = lacking;
    const where = 'wanted' in first ? first.wanted.file : file;
    const namesake = snakeCase(first.spelling);
    const other = first.label && otherSource(first.label, fed.get(namesake));
    if (first.label && other && unused.some(({ name }) => name === namesake)) {
      throw mismatch.filledFromOther(where, first.label, namesake, other);
    }
    throw mismatch.unknownColumns(where, label, lacking, unused);
  }
  if (ignored.length === all.length + filled.length) throw mismatch.nothingLeft(file);
  if (lacking.length > 0)
    warn(warning('COLUMNS_ADDED', `This load adds ${names(lacking)} to ${label}.`));
  if (ignored.length > 0)
    warn(warning('COLUMNS_IGNORED', `Left out ${names(ignored)}, which ${label} lacks.`));

  const generated = all.filter(
    ({ existing }) => existing?.generated || existing?.counter === 'always',
  );
  if (generated.length > 0) throw mismatch.generatedColumns(file, label, generated);
  const required = unused.filter(({ notNull, hasDefault }) => notNull && !hasDefault);
  if (required.length > 0 && !mayLack?.columns)
    throw mismatch.requiredColumns(file, label, required);
  const unusedNames = new Set(unused.map(({ name }) => name));
  for (const { label, existing } of all) {
    const doubt = label && existing && doubtAbout(label, existing.name, fed, unusedNames);
    if (doubt) warn(doubt);
  }
  return { placed: all.filter((column) => !ignored.includes(column)), unused };
}

/** Renames each new column whose name the table has given to another source column. */
function withFreeNames(all: Placed[], table: TableShape | null): Placed[] {
  const own = new Set(table?.columns.map(({ name }) => name));
  const taken = new Set([...own, ...all.map(({ name }) => name)]);
  const bySpec = new Set(all.flatMap(({ label, existing }) => (label ? [] : existing?.name)));
  return all.map((column) => {
    const { label, existing, name: first } = column;
    if (!label || existing || !own.has(first) || bySpec.has(first)) return column;
    const name = freeName(first, taken);
    taken.add(name);
    const why = `${quoted(label)} is loaded as ${quoted(name)}, because another column is ${quoted(first)}.`;
    return { ...column, name, warning: warning('COLUMN_RENAMED', why, { column: name }) };
  });
}
