import { formatTableName } from '../core/table-name.js';
import type { TableColumn, TableName, TableShape } from '../core/table-shape.js';
import { quoted } from '../core/text.js';
import { type ColumnFacts, Form } from './column-facts.js';
import { inferType, provesClean } from './infer.js';
import { matchColumns } from './match-columns.js';
import * as mismatch from './mismatch.js';
import { foldName } from './names.js';
import type { Header, Profile } from './profile.js';
import { type ValueType, valueTypeOf } from './values/value-type.js';

export interface MappedColumn {
  name: string;
  /** SQL, from inference or from the catalog. */
  type: string;
  /** The `id` of the source column that fills it. */
  source: string;
  accepts: ValueType;
  notNull: boolean;
  /** The profile proved that every value fits as it is written, so none is checked again. */
  clean: boolean;
}

/** How the source fills the table, as plain JSON. */
export interface Mapping {
  /** In COPY order, without the key. Empty if no file has a header. */
  columns: MappedColumn[];
  warnings: string[];
}

export interface MappingInput {
  profile: Profile;
  /** Null if the table is to be created. */
  table: TableShape | null;
  tableName: TableName;
  keyColumn: string;
}

type Target = Omit<TableColumn, 'hasDefault' | 'generated'>;

/** Throws `COLUMN_MISMATCH` unless every source column has a place and the table can do with them. */
export function mapColumns({ profile, table, tableName, keyColumn }: MappingInput): Mapping {
  const { header, facts, stray } = profile;
  if (!header) return { columns: [], warnings: [] };
  if (stray) throw mismatch.headersDiffer(header, stray);

  const label = formatTableName(tableName);
  const targets = table
    ? existingTargets(header, table.columns, label, keyColumn)
    : newTargets(header, facts, label, keyColumn);

  const warnings: string[] = [];
  const columns = header.columns.map((source, at): MappedColumn => {
    const { name, type, notNull } = targets[at];
    const accepts = valueTypeOf(targets[at]);
    if (source.warning && source.name === name) warnings.push(source.warning);
    if (assumesUtc(facts[at], accepts)) {
      warnings.push(`Column ${quoted(name)} has times without an offset, which are read as UTC.`);
    }
    const clean = provesClean(facts[at], accepts);
    return { name, type, source: source.id, accepts, notNull, clean };
  });
  return { columns, warnings };
}

function newTargets(
  { file, columns }: Header,
  facts: readonly ColumnFacts[],
  table: string,
  key: string,
): Target[] {
  const likeKey = columns.find(({ name }) => foldName(name) === foldName(key));
  if (likeKey) throw mismatch.namedLikeKey(file, table, likeKey, key);
  return columns.map(({ name }, at) => {
    const type = inferType(facts[at]);
    return { name, type, baseType: type, notNull: false };
  });
}

function existingTargets(
  { file, columns }: Header,
  tableColumns: readonly TableColumn[],
  table: string,
  key: string,
): Target[] {
  const matches = matchColumns(columns, tableColumns);
  const unused = tableColumns.filter(
    (column) => column.name !== key && !column.generated && !matches.includes(column),
  );

  const likeKey = columns.find((_, at) => matches[at]?.name === key);
  if (likeKey) throw mismatch.namedLikeKey(file, table, likeKey, key);
  const unknown = columns.filter((_, at) => !matches[at]);
  if (unknown.length > 0) throw mismatch.unknownColumns(file, table, unknown, unused);
  const generated = columns.filter(
    (_, at) => matches[at]?.generated || matches[at]?.counter === 'always',
  );
  if (generated.length > 0) throw mismatch.generatedColumns(file, table, generated);
  const required = unused.filter(({ notNull, hasDefault }) => notNull && !hasDefault);
  if (required.length > 0) throw mismatch.requiredColumns(file, table, required);

  return matches.filter((column) => column !== undefined);
}

function assumesUtc({ forms }: ColumnFacts, type: ValueType): boolean {
  return type.kind === 'timestamp' && type.zoned && (forms & (Form.date | Form.timestamp)) !== 0;
}
