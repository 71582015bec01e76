import { z } from 'zod';
import { conditionSchema } from './conditions.js';
import { text } from './spec-fields.js';

const count = z.int().min(0);

const countOrRange = z.union([
  count,
  z
    .strictObject({ min: count.optional(), max: count.optional() })
    .refine(({ min, max }) => (min ?? max) !== undefined, 'must have min or max')
    .refine(({ min = 0, max = Infinity }) => min <= max, 'must not have min above max'),
]);

const total = z.union([
  z.string().regex(/^[-+]?\d{1,100}(\.\d{1,100})?$/, 'must be a plain number, such as "1234.50"'),
  z
    .number()
    .refine(
      (given) => Math.abs(given) < 1e15 && Number(given.toPrecision(15)) === given,
      'has more digits than JSON keeps; write it as a string',
    ),
]);

/** What must be true of a load before it is published. */
export const expectSchema = z.strictObject({
  files: countOrRange.optional(),
  rows: countOrRange.optional(),
  sums: z.record(text, total).optional(),
  unique: z.union([text, z.array(text).min(1).max(32)]).optional(),
  values: conditionSchema.optional(),
});

export type ExpectSpec = z.output<typeof expectSchema>;
export type ExpectedCount = z.output<typeof countOrRange>;

/** The fields in use that only the staged rows can answer. */
export function checksOfRows(expect: ExpectSpec = {}): string[] {
  return (['sums', 'unique', 'values'] as const).filter((field) => expect[field] !== undefined);
}
