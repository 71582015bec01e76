import type { ColumnOptions, Origin } from '../core/columns-spec.js';
import { limits } from '../core/limits.js';
import type { TargetColumn } from '../core/plan.js';
import { formatTableName } from '../core/table-name.js';
import type { TableColumn, TableName, TableShape } from '../core/table-shape.js';
import { listed, quoted } from '../core/text.js';
import type { ValueOptions } from '../core/value-options.js';
import type { Warning } from '../core/warnings.js';
import { warning } from '../core/warnings.js';
import { chooseSources, columnsOfLoad, type Wanted } from './choose-sources.js';
import { type ColumnRules, findColumn } from './column-rules.js';
import { warningsOfCues } from './cues.js';
import { matchColumns } from './match-columns.js';
import * as mismatch from './mismatch.js';
import { foldName, type NamedColumn } from './names.js';
import type { Need } from './needs.js';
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
  origin?: StagedOrigin;
  /** It is staged for publish to read, and the table does not get it. */
  hidden?: boolean;
}

/** `ordinal` is the place of a row's record in its load. */
export type StagedOrigin = Origin | 'ordinal';

/** How the source fills the table, as plain JSON. */
export interface Mapping {
  /** In COPY order, without the key. Origins come last. Empty if no file has a column. */
  columns: MappedColumn[];
  /** Where each need is among the columns, by its field. */
  needs?: Record<string, number>;
  warnings: Warning[];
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
  needs?: Need[];
  /** Columns of the table that publish fills. */
  filled?: string[];
  /** Keys will not follow records one for one, so each row is staged with its ordinal. */
  traced?: boolean;
}

type Candidate = NamedColumn & ({ wanted: Wanted } | { origin: Origin });
type Sourced = Need & { source: Wanted };
type Placed = Candidate & { existing?: TableColumn };

/** Throws `COLUMN_MISMATCH` unless every source column has a place and the table can do with them. */
export function mapColumns(input: MappingInput): Mapping {
  const { profile, table, rules = {}, sources = [] } = input;
  if (profile.columns.length === 0) return { columns: [], warnings: [] };
  const warnings: Warning[] = [];
  const warn = (warning: Warning): void => void warnings.push(warning);
  const label = formatTableName(input.tableName);

  const available = columnsOfLoad(profile);
  const chosen = chooseSources(available, rules, warn);
  const needs = (input.needs ?? []).map((need): Sourced => {
    const renamed = findColumn(
      need.from,
      chosen.filter(({ named }) => named),
    );
    const source = renamed ?? findColumn(need.from, available);
    if (!source) throw mismatch.noSuchSource(need.field, need.from, available);
    const own = chosen.find(({ id }) => id === source.id)?.own ?? {};
    return { ...need, source: { ...source, own, sourceName: source.name, named: true } };
  });
  const candidates: Candidate[] = [
    ...chosen.map((wanted) => ({ ...wanted, wanted })),
    ...originEntries(rules).map((entry) => ({ ...entry, id: '', spelling: entry.name })),
  ];
  const placed = place(candidates, needs, input, warn);
  const read = placed.flatMap((column) => ('wanted' in column ? [column.wanted] : []));
  checkFilesAgree([...read, ...needs.map(({ source }) => source)], input, warn);

  const load = profile.columns.map(({ traits }) => traits);
  const fromSource = (
    wanted: Wanted,
    name: string,
    existing: TableColumn | undefined,
    tell = warn,
  ) => {
    const { id, alias, sourceName, traits, types, own, optional, lackedBy } = wanted;
    return {
      ...typeColumn({ name, traits, types, own, existing, sources, load, table: label }, tell),
      sources: alias ? [id, alias] : [id],
      from: sourceName === name ? undefined : sourceName,
      optional: Boolean(optional || lackedBy || profile.columns.some((c) => c.optional)),
      own,
    };
  };
  const mapped = placed.map((column): MappedColumn => {
    const { existing } = column;
    const name = existing?.name ?? column.name;
    const target = {
      name,
      notNull: existing?.notNull ?? false,
      ...(table && !existing && { added: true }),
    };
    if ('origin' in column) {
      return { ...target, ...ofOrigin(column.origin, originType(column.origin, existing)) };
    }
    if (column.warning && column.name === name) warn(column.warning);
    return { ...target, ...fromSource(column.wanted, name, existing) };
  });

  const columns = mapped.filter(({ origin }) => !origin);
  const positions = needs.map(({ field, source, like }): [string, number] => {
    const known = columns.findIndex(
      ({ sources, type }) => sources[0] === source.id && (!like || like.type === type),
    );
    if (known >= 0) return [field, known];
    const { name } = source;
    // What is said of a table's column would mislead about one that no table gets.
    const { widening: _, ...typed } = fromSource(source, name, like, () => {});
    return [field, columns.push({ ...typed, name, notNull: false, hidden: true }) - 1];
  });
  for (const [at, { required }] of needs.entries()) {
    if (required) columns[positions[at][1]].notNull = true;
  }
  warnings.push(...warningsOfCues(columns, profile.columns, sources));
  columns.push(...mapped.filter(({ origin }) => origin));
  if (input.traced) {
    columns.push({ ...ofOrigin('ordinal', 'bigint'), name: '', notNull: false, hidden: true });
  }
  return {
    columns,
    ...(positions.length > 0 && { needs: Object.fromEntries(positions) }),
    warnings,
  };
}

function ofOrigin(origin: StagedOrigin, type: string): Omit<MappedColumn, 'name' | 'notNull'> {
  const accepts = { kind: 'other' } as const;
  return { type, accepts, clean: true, origin, sources: [], optional: true, own: {} };
}

/** Finds each candidate's column in the table, and settles those that have none. */
function place(
  candidates: Candidate[],
  needs: Sourced[],
  { profile, table, tableName, keyColumn: key, rules = {}, filled = [] }: MappingInput,
  warn: (warning: Warning) => void,
): Placed[] {
  const [label, { file }] = [formatTableName(tableName), profile.columns[0]];
  const matches = matchColumns(candidates, table?.columns ?? []);
  const nameOf = ({ existing, name }: Placed): string => existing?.name ?? name;
  const onlyStaged = (column: Placed): boolean =>
    needs.some(({ source, loaded }) => {
      if (source.id !== column.id) return false;
      if (filled.includes(nameOf(column))) return true;
      if (column.existing || ('wanted' in column && column.wanted.named)) return false;
      return loaded === 'ifTableHasIt' || (loaded === 'unlessTableLacksIt' && table !== null);
    });
  const all = candidates
    .map((column, at): Placed => ({ ...column, existing: matches[at] }))
    .filter((column) => !onlyStaged(column));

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
  if (!table) return all;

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
    throw mismatch.unknownColumns(
      'wanted' in first ? first.wanted.file : file,
      label,
      lacking,
      unused,
    );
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
  if (required.length > 0) throw mismatch.requiredColumns(file, label, required);
  return all.filter((column) => !ignored.includes(column));
}

/** A column that only some files have is more likely a wrong file than a choice. */
function checkFilesAgree(
  read: Wanted[],
  { profile, rules }: MappingInput,
  warn: (warning: Warning) => void,
): void {
  const partial = read.filter(({ lackedBy }) => lackedBy);
  if (partial.length === 0) return;
  if (rules?.newColumns !== 'add') throw mismatch.headersDiffer(profile.firstHeader ?? '', partial);
  for (const { spelling, lackedBy } of partial) {
    warn(
      warning(
        'COLUMN_MISSING',
        `${lackedBy} lacks the column ${quoted(spelling)}, so its rows have NULL there.`,
        { file: lackedBy, column: spelling },
      ),
    );
  }
}
