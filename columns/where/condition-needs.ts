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
    const [like, insteadOfText] = [typeCalledFor(test), typeOfBounds(test)].map(
      (type) => type && columnLike(from, type),
    );
    return { field: `${field}.${from}`, from, like, insteadOfText, loaded };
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

/**
 * One stray value makes a column text, in which 30.03.2031 sorts after 2031-12-31. A number is a
 * string when a variable gives it. One with a leading zero is a code.
 */
function typeOfBounds(test: ColumnTest): 'timestamptz' | 'numeric' | undefined {
  if ('oneOf' in test) return undefined;
  const allMatch = (pattern: RegExp): boolean =>
    [test.min, test.max].every((bound) => bound === undefined || pattern.test(String(bound)));
  if (allMatch(/^\d{4}-\d\d-\d\d($|[ T]\d\d:)/)) return 'timestamptz';
  return allMatch(/^-?(0|[1-9]\d*)(\.\d+)?$/) ? 'numeric' : undefined;
}
