import { findColumn } from '../../../columns/column-rules.js';
import { type ValueType, valueTypeOf } from '../../../columns/values/value-type.js';
import { GapfreeError } from '../../../core/errors.js';
import type { Plan } from '../../../core/plan.js';
import { formatTableName } from '../../../core/table-name.js';
import { listed, quoted } from '../../../core/text.js';
import type { FilledColumn } from '../../../warehouse/staging/staged-rows.js';

/** A column of the table that bounds a window. */
export interface WindowColumn {
  name: string;
  /** SQL, with domains unwrapped. */
  type: string;
  accepts: ValueType;
}

/** The column that `replace` means by a name. A table that is yet to be made has those that are `filled`. */
export function findWindowColumn(
  { shape, key }: Plan,
  given: string,
  filled: FilledColumn[] = [],
): WindowColumn | undefined {
  const own = shape?.columns.filter(({ name, generated }) => name !== key.name && !generated);
  const all = own ?? filled.map((column) => ({ ...column, baseType: column.type }));
  const found = findColumn(
    given,
    all.map(({ name, type, baseType }) => ({ spelling: name, name, type, baseType })),
  );
  if (!found) return undefined;
  // The load may have given it another type.
  const staged = filled.find(({ name }) => name === found.name)?.type ?? found.type;
  const type = staged === found.type ? found.baseType : staged;
  return { name: found.name, type, accepts: valueTypeOf({ baseType: type }) };
}

/** The same, for a column that must be there. Once the load's columns are known, it must be one of them. */
export function windowColumn(plan: Plan, given: string, filled?: FilledColumn[]): WindowColumn {
  const found = findWindowColumn(plan, given, filled);
  if (found && (filled?.some(({ name }) => name === found.name) ?? true)) return found;
  const choices =
    filled ?? plan.shape?.columns.filter(({ name }) => findWindowColumn(plan, name)) ?? [];
  throw new GapfreeError(
    'COLUMN_MISMATCH',
    `replace names ${quoted(given)}, which is no column of ${formatTableName(plan.table)} that this load fills.`,
    {
      remedy: `Name one of these: ${listed(
        choices.map(({ name }) => quoted(name)),
        20,
      )}.`,
    },
  );
}
