import type { ColumnOptions, Origin } from '../core/columns-spec.js';
import { limits } from '../core/limits.js';
import type { TargetColumn } from '../core/plan.js';
import { formatTableName } from '../core/table-name.js';
import type { TableColumn, TableName, TableShape } from '../core/table-shape.js';
import { listed, quoted } from '../core/text.js';
import type { ValueOptions } from '../core/value-options.js';
import { chooseSources, columnsOfLoad, type Wanted } from './choose-sources.js';
import type { ColumnRules } from './column-rules.js';
import { matchColumns } from './match-columns.js';
import * as mismatch from './mismatch.js';
import { foldName, type NamedColumn } from './names.js';
import { originEntries, originType } from './origin-columns.js';
import type { Profile } from './profile.js';
import { type TypedColumn, typeColumn } from './type-column.js';

export interface MappedColumn extends TypedColumn, TargetColumn {
  /** The ids under which files have the source column that fills it. None for an origin. */
  sources: string[];
  /** What a spec calls that column, if not by this one's name. */
  from?: string;
  /** A file may lack it, which means NULL. */
  optional: boolean;
  own: ColumnOptions;
  notNull: boolean;
  origin?: Origin;
}

/** How the source fills the table, as plain JSON. */
export interface Mapping {
  /** In COPY order, without the key. Origins come last. Empty if no file has a column. */
  columns: MappedColumn[];
  warnings: string[];
}

export interface MappingInput {
  profile: Profile;
  /** Null if the table is to be created. */
  table: TableShape | null;
  tableName: TableName;
  keyColumn: string;
  rules?: ColumnRules;
  /** The value options of each entry of the spec's source. */
  sources?: readonly ValueOptions[];
}

type Candidate = NamedColumn & ({ wanted: Wanted } | { origin: Origin });
type Placed = Candidate & { existing?: TableColumn };

/** Throws `COLUMN_MISMATCH` unless every source column has a place and the table can do with them. */
export function mapColumns(input: MappingInput): Mapping {
  const { profile, table, rules = {}, sources = [] } = input;
  if (profile.columns.length === 0) return { columns: [], warnings: [] };
  const warnings: string[] = [];
  const warn = (warning: string): void => void warnings.push(warning);
  const label = formatTableName(input.tableName);

  const candidates: Candidate[] = [
    ...chooseSources(columnsOfLoad(profile), rules, warn).map((wanted) => ({ ...wanted, wanted })),
    ...originEntries(rules).map((entry) => ({ ...entry, id: '', spelling: entry.name })),
  ];
  const placed = place(candidates, input, warn);
  checkFilesAgree(placed, input, warn);

  const load = profile.columns.map(({ facts }) => facts);
  const columns = placed.map((column): MappedColumn => {
    const { existing } = column;
    const name = existing?.name ?? column.name;
    const target = {
      name,
      notNull: existing?.notNull ?? false,
      ...(table && !existing && { added: true }),
    };
    if ('origin' in column) {
      const { origin } = column;
      const typed = {
        type: originType(origin, existing),
        accepts: { kind: 'other' },
        clean: true,
      } as const;
      return { ...target, ...typed, origin, sources: [], optional: true, own: {} };
    }
    const { id, alias, sourceName, facts, types, own, optional, lackedBy, warning } = column.wanted;
    if (warning && column.name === name) warn(warning);
    return {
      ...target,
      ...typeColumn({ name, facts, types, own, existing, sources, load, table: label }, warn),
      sources: alias ? [id, alias] : [id],
      from: sourceName === name ? undefined : sourceName,
      optional: Boolean(optional || lackedBy || profile.columns.some((c) => c.optional)),
      own,
    };
  });
  return { columns, warnings };
}

/** Finds each candidate's column in the table, and settles those that have none. */
function place(
  candidates: Candidate[],
  { profile, table, tableName, keyColumn: key, rules = {} }: MappingInput,
  warn: (warning: string) => void,
): Placed[] {
  const [label, { file }] = [formatTableName(tableName), profile.columns[0]];
  const matches = matchColumns(candidates, table?.columns ?? []);
  const all = candidates.map((column, at): Placed => ({ ...column, existing: matches[at] }));

  const likeKey = all.find(({ existing, name }) =>
    existing ? existing.name === key : foldName(name) === foldName(key),
  );
  if (likeKey) throw mismatch.namedLikeKey(file, label, likeKey, key);
  const nameOf = ({ existing, name }: Placed): string => existing?.name ?? name;
  const clash = all.find((a, at) => all.findIndex((b) => nameOf(b) === nameOf(a)) !== at);
  if (clash) throw mismatch.filledTwice(file, nameOf(clash));
  const tooLong = all.find((column) => Buffer.byteLength(nameOf(column)) > limits.nameBytes);
  if (tooLong) throw mismatch.nameTooLong(tooLong.name);
  if (all.length === 0) throw mismatch.nothingLeft(file);
  if (!table) return all;

  const unused = table.columns.filter(
    (column) => column.name !== key && !column.generated && !matches.includes(column),
  );
  const unknown = all.filter(({ existing }) => !existing);
  const ignored = unknown.filter(
    (column) => rules.newColumns === 'ignore' && 'wanted' in column && !column.wanted.named,
  );
  const lacking = unknown.filter((column) => !ignored.includes(column));
  const names = (columns: Placed[]): string => listed(columns.map(({ name }) => quoted(name)));
  if (lacking.length > 0 && rules.newColumns !== 'add') {
    const [first] = lacking;
    throw mismatch.unknownColumns(
      'wanted' in first ? first.wanted.file : file,
      label,
      lacking,
      unused,
    );
  }
  if (ignored.length === all.length) throw mismatch.nothingLeft(file);
  if (lacking.length > 0) warn(`This load adds ${names(lacking)} to ${label}.`);
  if (ignored.length > 0) warn(`Left out ${names(ignored)}, which ${label} lacks.`);

  const generated = all.filter(
    ({ existing }) => existing?.generated || existing?.counter === 'always',
  );
  if (generated.length > 0) throw mismatch.generatedColumns(file, label, generated);
  const required = unused.filter(({ notNull, hasDefault }) => notNull && !hasDefault);
  if (required.length > 0) throw mismatch.requiredColumns(file, label, required);
  return all.filter((column) => !ignored.includes(column));
}

/** A column that only some files have is more likely a wrong file than a choice. */
function checkFilesAgree(
  placed: Placed[],
  { profile, rules }: MappingInput,
  warn: (warning: string) => void,
): void {
  const partial = placed.flatMap((c) => ('wanted' in c && c.wanted.lackedBy ? [c.wanted] : []));
  if (partial.length === 0) return;
  if (rules?.newColumns !== 'add') throw mismatch.headersDiffer(profile.firstHeader ?? '', partial);
  for (const { spelling, lackedBy } of partial) {
    warn(`${lackedBy} lacks the column ${quoted(spelling)}, so its rows have NULL there.`);
  }
}
