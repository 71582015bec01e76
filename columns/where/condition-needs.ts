import { type ColumnTest, type Condition, testsOf } from '../../core/conditions.js';
import type { TableColumn } from '../../core/table-shape.js';
import type { Need } from '../needs.js';

/**
 * The source columns that the condition in a spec's `field`, such as `merge.deletedWhen`, reads.
 * By default a new table gets them, and an existing one need not have them.
 */
export function conditionNeeds(
  field: string,
  condition: Condition | undefined,
  loaded: Need['loaded'] = 'unlessTableLacksIt',
): Need[] {
  return testsOf(condition ?? {}).map((test) => {
    const { column: from } = test;
    const type = typeCalledFor(test);
    return { field: `${field}.${from}`, from, like: type && columnLike(from, type), loaded };
  });
}

export function columnLike(name: string, type: string): TableColumn {
  return { name, type, baseType: type, notNull: false, hasDefault: false, generated: false };
}

/** A column of nothing but `Y` is inferred as text, where it is not `true`, and 10 sorts before 9. */
function typeCalledFor(test: ColumnTest): 'boolean' | 'numeric' | undefined {
  if ('oneOf' in test) {
    const values = test.oneOf.filter((value) => value !== null);
    const flags = values.length > 0 && values.every((value) => typeof value === 'boolean');
    return flags ? 'boolean' : undefined;
  }
  return typeof test.min === 'number' || typeof test.max === 'number' ? 'numeric' : undefined;
}
