import { z } from 'zod';
import { conditionSchema } from './conditions.js';
import { allowance, columnName, tableName, text } from './spec-fields.js';

const names = z.union([text, z.array(text)]);

const timestamp = z
  .string()
  .refine(isTimestamp, 'must be a date or a time, such as 2031-03-30 or 2031-03-30T14:30:00Z');

const validity = z.strictObject({
  from: columnName.optional(),
  to: columnName.optional(),
  current: columnName.nullable().optional(),
  openEnd: z
    .union([z.literal('infinity'), timestamp])
    .nullable()
    .optional(),
});

export const dimensionSchema = z.strictObject({
  naturalKey: z.union([text, z.array(text).min(1)]),
  history: names.optional(),
  fixed: names.optional(),
  effectiveAt: z
    .union([
      timestamp,
      z.strictObject({ column: text }),
      z.strictObject({ fromFileName: z.literal(true) }),
    ])
    .optional(),
  onDuplicate: z.enum(['fail', 'first', 'last']).default('fail'),
  onAbsent: z.enum(['keep', 'close']).default('keep'),
  maxClosed: allowance.default('50%'),
  deletedWhen: conditionSchema.optional(),
  // It has no default here, which would change the digest of a spec that lacks it.
  onLate: z.enum(['reject', 'splice']).optional(),
  validity: validity.optional(),
});

export const lookupSchema = z.strictObject({
  column: columnName,
  dimension: tableName,
  match: z.record(text, text).refine((match) => Object.keys(match).length > 0, 'must not be empty'),
  asOf: text.optional(),
  // YAML reads a bare null as no value.
  onMissing: z
    .union([z.enum(['fail', 'reject', 'null', 'unknown', 'infer']), z.null()])
    .default('fail')
    .transform((action) => action ?? 'null'),
  validity: validity.optional(),
});

export type DimensionSpec = z.output<typeof dimensionSchema>;
export type LookupSpec = z.output<typeof lookupSchema>;
export type ValiditySpec = z.output<typeof validity>;

/** The column that says when each row takes effect, if the spec names one. */
export function effectiveColumn({ effectiveAt }: DimensionSpec): string | undefined {
  return typeof effectiveAt === 'object' && 'column' in effectiveAt
    ? effectiveAt.column
    : undefined;
}

export function isDated(dimension: DimensionSpec | undefined): boolean {
  return typeof dimension?.effectiveAt === 'object' && 'fromFileName' in dimension.effectiveAt;
}

/** Why the order of loads would matter in spite of a splice. */
export function obstacleToSplice(dimension: DimensionSpec): string | undefined {
  if (dimension.effectiveAt === undefined) return 'needs effectiveAt';
  if (dimension.onAbsent === 'close' || isDated(dimension))
    return 'takes no snapshots: neither onAbsent: close nor fromFileName';
  return dimension.onDuplicate === 'fail' ? undefined : 'needs onDuplicate: fail';
}

export function isTimestamp(given: string): boolean {
  const time =
    /([T ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,6})?)?(Z|[+-](0\d|1[0-5])(:?[0-5]\d)?)?)?/;
  const day = new RegExp(`^(?!0000)(\\d{4}-\\d\\d-\\d\\d)${time.source}$`).exec(given)?.[1];
  // JavaScript carries 30 February over into March.
  return day !== undefined && new Date(day).toJSON()?.startsWith(day) === true;
}

/** The columns that say when a version held: from `from` up to, but not including, `to`. */
export interface Validity {
  from: string;
  to: string;
  /** Null if only `to` marks the current version. */
  current: string | null;
  /** What `to` holds in the current version. */
  openEnd: string | null;
  /** The SQL type of `from`. */
  timeType: string;
  /** That of `to`, if it is another. */
  endType?: string;
  /** What `current` holds for yes and for no. */
  flags: [string, string];
}
