import type { TableColumn } from '../core/table-shape.js';
import type { InferredColumn } from './feed/codes.js';

/** A source column that publish reads, whether or not the table gets it. */
export interface Need {
  /** The field of the spec that names it. */
  field: string;
  from: string;
  /** It must be staged with this column's type. By default, any will do. */
  like?: TableColumn;
  /** In place of `like`, if the column would be staged as text. */
  insteadOfText?: TableColumn;
  /** Set if gapfree chose the type of that column. */
  inferred?: InferredColumn;
  /** A column that the load creates from it gets that type too. */
  typesNewColumn?: boolean;
  /** It is a date, and a time stands for its day. */
  takesDay?: boolean;
  /** A row without a value there is a bad row. */
  required?: boolean;
  /** If the source lacks the column it is not staged, and publish judges whether a row needs it. */
  mayBeAbsent?: boolean;
  /** Whether the table gets it too, unless the spec's `columns` or `exclude` say. */
  loaded: 'asUsual' | 'unlessTableLacksIt' | 'ifTableHasIt';
}
