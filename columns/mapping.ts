import type { ColumnOptions, Origin } from '../core/columns-spec.js';
import { type FedColumn, type Feed, noFeed } from '../core/feed.js';
import type { TargetColumn } from '../core/plan.js';
import { canonicalType } from '../core/sql-type.js';
import { formatTableName } from '../core/table-name.js';
import type { TableColumn } from '../core/table-shape.js';
import type { ValueOptions } from '../core/value-options.js';
import type { Warning } from '../core/warnings.js';
import type { Widths } from '../core/widths.js';
import { columnsOfLoad, type Wanted } from './choose-sources.js';
import { warningsOfCues } from './cues.js';
import { adviceOnCodes } from './feed/codes.js';
import { fedByName } from './feed/fed-columns.js';
import { checkMissingColumns } from './feed/missing-columns.js';
import { type StyledColumn, StyleTyper } from './feed/type-by-style.js';
import * as mismatch from './mismatch.js';
import type { Need } from './needs.js';
import { type Offer, type Offering, offerOf, sourceNeeds } from './offer.js';
import { originEntries, originType } from './origin-columns.js';
import { type Candidate, type Placing, placeColumns, type Sourced } from './place-columns.js';
import { conditionNeeds } from './where/condition-needs.js';
import { type RowTest, rowTests } from './where/row-tests.js';

export interface MappedColumn extends StyledColumn, TargetColumn {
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
  /** Set if gapfree chose its number type earlier, so that a code such as `007` is a bad row. */
  codeAdvice?: string;
}

/** `ordinal` is the place of a row's record in its load. */
export type StagedOrigin = Origin | 'ordinal';

/** How the source fills the table, as plain JSON. */
export interface Mapping {
  /** In COPY order, without the key. Origins come last. Empty if no file has a column. */
  columns: MappedColumn[];
  /** Where each need is among the columns, by its field. */
  needs?: Record<string, number>;
  /** What a row must meet to be staged. */
  where?: RowTest[];
  warnings: Warning[];
  /** What the table is to remember once the load is published. */
  lessons?: Feed;
  widths?: Widths;
}

export interface MappingInput extends Placing, Offering {
  /** In place of what the profile and the rules offer. */
  offer?: Offer;
  /** The columns are a transform's input, and no table gets them. */
  forTransform?: boolean;
  needs?: Need[];
  /** What the table remembers. */
  feed?: Feed;
  /** What the spec says of the files of each style. */
  stated?: Record<string, ValueOptions>;
  /** Keys will not follow records one for one, so each row is staged with its ordinal. */
  traced?: boolean;
}

/** Throws `COLUMN_MISMATCH` unless every source column has a place and the table can do with them. */
export function mapColumns(input: MappingInput): Mapping {
  const { profile, table, rules = {}, sources = [], feed = noFeed } = input;
  if (profile.columns.length === 0) return { columns: [], warnings: [] };
  const warnings: Warning[] = [];
  const warn = (warning: Warning): void => void warnings.push(warning);
  const label = formatTableName(input.tableName);

  const offer = input.offer ?? offerOf(input, warn);
  const { chosen } = offer;
  const ofSource = columnsOfLoad(profile);
  const needs = sourceNeeds(input.needs ?? [], offer);
  const loaded = rules.newColumns === 'add' ? 'asUsual' : 'unlessTableLacksIt';
  const tested = sourceNeeds(conditionNeeds('where', rules.where, loaded), offer);
  const candidates: Candidate[] = [
    ...chosen.map((wanted) => ({
      ...wanted,
      label: wanted.mapped ? undefined : wanted.label,
      wanted,
    })),
    ...originEntries(rules).map((entry) => ({ ...entry, id: '', spelling: entry.name })),
  ];
  const fed = fedByName(feed.columns, table?.columns ?? []);
  const { placed, unused } = placeColumns(candidates, [...needs, ...tested], input, fed, warn);
  const read = [
    ...placed.flatMap((column) => ('wanted' in column ? [column] : [])),
    ...[...needs, ...tested].map(({ source }) => ({ wanted: source })),
  ];
  checkFilesAgree(
    read.map(({ wanted }) => wanted),
    input,
  );
  const available = [...new Set([...ofSource, ...offer.available])];
  checkMissingColumns({ table: label, fed, available, unused, read }, rules).forEach(warn);

  const typer = new StyleTyper(ofSource, feed.habits, input.stated);
  const load = profile.columns.map(({ traits }) => traits);
  const fromSource = (
    wanted: Wanted,
    name: string,
    existing: TableColumn | undefined,
    tell = warn,
  ) => {
    const { id, alias, sourceName, traits, types, own, optional, lackedBy } = wanted;
    return {
      ...typer.type(
        wanted,
        { name, traits, types, own, existing, sources, load, table: label },
        tell,
      ),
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
      notNull: (existing?.notNull ?? false) && !input.mayLack?.values,
      ...(table && !existing && { added: true }),
    };
    if ('origin' in column) {
      return { ...target, ...ofOrigin(column.origin, originType(column.origin, existing)) };
    }
    if (column.warning && column.name === name) warn(column.warning);
    const wanted = existing ? column.wanted : withNeededType(column.wanted, needs);
    const typed = { ...target, ...fromSource(wanted, name, existing) };
    const { type: declared = '', format } = typed.own;
    if (!fed.get(name)?.inferred || format || canonicalType(declared) === typed.type) return typed;
    const otherwise = `If they are numbers, set columns.${name}.type to ${typed.type}. `;
    const codeAdvice = adviceOnCodes({ table: label, column: name }, typed.accepts, otherwise);
    return { ...typed, codeAdvice };
  });
  const taught = placed.flatMap((column, at) =>
    'wanted' in column ? lessonOf(mapped[at], column.wanted, !column.existing) : [],
  );

  const columns = mapped.filter(({ origin }) => !origin);
  const stagedAs = ({ source, like, takesDay }: Sourced): MappedColumn => {
    const known = columns.find(
      ({ sources, type }) => sources[0] === source.id && (!like || like.type === type),
    );
    if (known) return known;
    const { name } = source;
    // What is said of a table's column would mislead about one that no table gets.
    const { widening: _, ...typed } = fromSource(source, name, like, (told) => {
      if (like && told.code === 'READING_ASSUMED') warn(told);
    });
    if (takesDay) typed.accepts = { kind: 'date', ofTime: true };
    return { ...typed, name, notNull: false, hidden: true };
  };
  const columnFor = (need: Sourced): MappedColumn => {
    const usual = stagedAs(need);
    const like = usual.accepts.kind === 'text' && need.insteadOfText;
    return like ? stagedAs({ ...need, like }) : usual;
  };
  const where = rowTests(
    rules,
    (at) => {
      const column = columnFor(tested[at]);
      return input.forTransform ? { ...column, hidden: true } : column;
    },
    sources[0]?.timeZone,
  );
  const positions = needs.map((need): [string, number] => {
    const column = columnFor(need);
    if (!columns.includes(column)) columns.push(column);
    return [need.field, columns.indexOf(column)];
  });
  for (const [at, { required, inferred }] of needs.entries()) {
    const column = columns[positions[at][1]];
    if (required) column.notNull = true;
    if (inferred && canonicalType(column.own.type ?? '') !== column.type) {
      column.codeAdvice ??= adviceOnCodes(inferred, column.accepts);
    }
  }
  warnings.push(...warningsOfCues(columns, profile.columns, sources));
  columns.push(...mapped.filter(({ origin }) => origin));
  if (input.traced) {
    columns.push({ ...ofOrigin('ordinal', 'bigint'), name: '', notNull: false, hidden: true });
  }
  return {
    columns,
    ...(positions.length > 0 && { needs: Object.fromEntries(positions) }),
    ...(where.length > 0 && { where }),
    warnings,
    lessons: { columns: taught, habits: typer.lessons },
  };
}

function withNeededType(wanted: Wanted, needs: readonly Sourced[]): Wanted {
  const need = needs.find(
    ({ source, typesNewColumn }) => typesNewColumn && source.id === wanted.id,
  );
  return need ? { ...wanted, own: { type: need.like?.type, ...wanted.own } } : wanted;
}

function ofOrigin(origin: StagedOrigin, type: string): Omit<MappedColumn, 'name' | 'notNull'> {
  const accepts = { kind: 'other' } as const;
  return { type, accepts, clean: true, origin, sources: [], optional: true, own: {} };
}

/** What the table is to remember of a column that the source fills. */
function lessonOf(
  { name, type }: MappedColumn,
  { label, mapped, own, types }: Wanted,
  made: boolean,
): FedColumn {
  const inferred = made && !own.type && !own.format && types.length === 0;
  return {
    name,
    firstName: name,
    sources: mapped ? [] : [label],
    mapped: mapped ? [label] : [],
    filled: true,
    made,
    inferred: inferred ? canonicalType(type) : undefined,
  };
}

/** A column that only some files have is more likely a wrong file than a choice. */
function checkFilesAgree(read: Wanted[], { profile, rules }: MappingInput): void {
  const partial = read.filter(({ lackedBy }) => lackedBy);
  if (partial.length > 0 && rules?.newColumns !== 'add') {
    throw mismatch.headersDiffer(profile.firstHeader ?? '', partial);
  }
}
