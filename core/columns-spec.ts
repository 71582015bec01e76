import { z } from 'zod';
import { byteFormats } from './byte-formats.js';
import { plainValue } from './conditions.js';
import { parseDatePattern, patternRule } from './date-pattern.js';
import { limits } from './limits.js';
import { isPathTemplate, templateRule } from './path-template.js';
import { text } from './spec-fields.js';
import { canonicalType } from './sql-type.js';
import { nullWords, type ValueOptions } from './value-options.js';

/** Whether a column's `format` is one for numbers. */
export function isNumberFormat(format: string | undefined): boolean {
  return format === 'currency' || format === 'percent';
}

const fromSource = z
  .strictObject({
    from: text.optional(),
    value: plainValue.optional(),
    fromPath: text.max(limits.pathTemplateLength).refine(isPathTemplate, templateRule).optional(),
    type: z
      .string()
      .refine(canonicalType, 'must be a built-in type such as text, bigint, numeric(10,2) or date')
      .optional(),
    format: z
      .string()
      .max(100)
      .refine(
        (format) =>
          isNumberFormat(format) || byteFormats.includes(format) || parseDatePattern(format),
        patternRule,
      )
      .optional(),
    nulls: nullWords.optional(),
  })
  .refine(
    ({ from, value, fromPath }) =>
      [from, value, fromPath].filter((way) => way !== undefined).length < 2,
    'must have only one of from, value and fromPath',
  );

const fromOrigin = z.strictObject({ origin: z.enum(['file', 'row', 'loadId', 'loadedAt']) });

/** By target column. */
export const columnsSchema = z.record(text, z.union([fromSource, fromOrigin]));

export type ColumnSpec = z.output<typeof fromSource>;
export type Origin = z.output<typeof fromOrigin>['origin'];

/** Whether the spec gives a column its values, so that no file has them. */
export function isGiven({ value, fromPath }: ColumnSpec): boolean {
  return value !== undefined || fromPath !== undefined;
}

/** A source's value options, overlaid with what the spec says of one column. */
export type ColumnOptions = ValueOptions & Omit<ColumnSpec, 'from'>;
