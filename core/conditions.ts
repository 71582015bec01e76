import { z } from 'zod';
import { text } from './spec-fields.js';

const words = z.string().regex(/^[^\0]*$/, 'must not hold a NUL character');
const number = z
  .number()
  .refine(
    (given) => !Number.isInteger(given) || Number.isSafeInteger(given),
    'is above 2^53, which JSON rounds; write it as a string',
  );
/** A value that a spec states. */
export const plainValue = z.union([words, number, z.boolean(), z.null()]);
const bound = z.union([text, number]).optional();
const range = z
  .strictObject({ min: bound, max: bound })
  .refine(({ min, max }) => (min ?? max) !== undefined, 'must have min, max or not');
const plainTests = [...plainValue.options, z.array(plainValue).min(1), range] as const;

/** Maps columns to tests, which must all hold. Every field that chooses rows takes this. */
export const conditionSchema = z
  .record(text, z.union([...plainTests, z.strictObject({ not: z.union(plainTests) })]))
  .refine((tests) => Object.keys(tests).length > 0, 'must not be empty');

export type Condition = z.output<typeof conditionSchema>;
export type ConditionValue = z.output<typeof plainValue>;

/** A test with its short forms spelled out. Both ends of a range are included. */
export type ColumnTest = { column: string; negated: boolean } & (
  | { oneOf: ConditionValue[] }
  | z.output<typeof range>
);

export function testsOf(condition: Condition): ColumnTest[] {
  return Object.entries(condition).map(([column, given]) => {
    const negated = typeof given === 'object' && given !== null && 'not' in given;
    const test = negated ? given.not : given;
    if (Array.isArray(test)) return { column, negated, oneOf: test };
    if (typeof test === 'object' && test !== null) return { column, negated, ...test };
    return { column, negated, oneOf: [test] };
  });
}
