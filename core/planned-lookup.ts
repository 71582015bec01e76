import type { KeyColumn } from './keys.js';
import type { LookupSpec, Validity } from './star-spec.js';
import type { TableColumn, TableShape } from './table-shape.js';

/** The member that stands for all that a dimension lacks. It never matches. */
export const unknownKey = -1;

/** A lookup whose names have been found in the warehouse. */
export interface PlannedLookup extends Pick<LookupSpec, 'asOf' | 'onMissing'> {
  /** The column that receives the key, and whether the table has yet to get it. */
  column: string;
  added: boolean;
  /** The column may not be NULL, so a row that gets no key is a bad row. */
  required?: boolean;
  /** The column is part of the load's natural key, so even a row that deletes needs it. */
  identifies?: boolean;
  dimension: TableShape;
  key: KeyColumn;
  match: { column: TableColumn; from: string }[];
  validity: Validity | null;
}

export function addsMembers({ onMissing }: Pick<LookupSpec, 'onMissing'>): boolean {
  return onMissing === 'infer' || onMissing === 'unknown';
}
