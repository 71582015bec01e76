import type { ColumnOptions } from '../core/columns-spec.js';
import { canonicalType } from '../core/sql-type.js';
import type { TableColumn } from '../core/table-shape.js';
import { quoted } from '../core/text.js';
import type { ValueOptions } from '../core/value-options.js';
import { type ColumnFacts, Form } from './column-facts.js';
import { inferType, provesClean } from './infer.js';
import { type ValueType, valueTypeOf } from './values/value-type.js';

export interface Typing {
  name: string;
  facts: ColumnFacts;
  /** What the spec says of this column. */
  own: ColumnOptions;
  /** The table's column, if it has one. */
  existing?: TableColumn;
  /** The value options of each entry of the spec's source. */
  sources: readonly ValueOptions[];
  table: string;
}

export interface TypedColumn {
  /** SQL, from inference, our own list of types, or the catalog. */
  type: string;
  accepts: ValueType;
  /** The profile proved that every value fits as it is written, so none is checked again. */
  clean: boolean;
}

/** Decides a column's type, and how its values are read. */
export function typeColumn(typing: Typing, warn: (warning: string) => void): TypedColumn {
  const { name, facts, own, existing } = typing;
  const declared = own.type && canonicalType(own.type);
  const type = existing?.type ?? (declared || inferType(facts));
  if (existing && declared && declared !== existing.baseType) {
    warn(`Column ${quoted(name)} stays ${type}: a type in the spec only creates a column.`);
  }
  const accepts = valueTypeOf(existing ?? { baseType: type });
  if (assumesUtc(facts, accepts)) {
    warn(`Column ${quoted(name)} has times without an offset, which are read as UTC.`);
  }
  return { type, accepts, clean: provesClean(facts, accepts) };
}

function assumesUtc({ forms }: ColumnFacts, type: ValueType): boolean {
  return type.kind === 'timestamp' && type.zoned && (forms & (Form.date | Form.timestamp)) !== 0;
}
