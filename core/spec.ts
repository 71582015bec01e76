import { z } from 'zod';
import { columnsSchema } from './columns-spec.js';
import { conditionSchema } from './conditions.js';
import { cursorSchema } from './cursor-spec.js';
import { durationPattern } from './duration.js';
import { expectSchema } from './expect-spec.js';
import { hookFields } from './hook-spec.js';
import { inlineRowsSchema } from './inline-rows.js';
import { keySchema } from './key-spec.js';
import { limits } from './limits.js';
import { mergeSchema } from './merge-spec.js';
import { partitionBySchema } from './partition-spec.js';
import { readOptionsSchema } from './read-options.js';
import { allowance, tableName, text } from './spec-fields.js';
import { dimensionSchema, lookupSchema } from './star-spec.js';
import { valueOptionsSchema } from './value-options.js';
import { warningCodes } from './warnings.js';
import { windowSchema } from './window-spec.js';

const connectionName = z
  .string()
  .regex(/^\w+$/, "must be the name of one of the worker's connections, not a URL");

const filesSource = readOptionsSchema.extend({
  files: z.union([text, z.array(text).min(1)]),
  members: text.optional(),
  archiveTo: text.optional(),
  minAge: z.string().regex(durationPattern, 'must be a duration such as "90s" or "5m"').optional(),
});

const ofDatabase = z.strictObject({
  connection: connectionName,
  cursor: cursorSchema.optional(),
  ...valueOptionsSchema.shape,
});

const querySources = [
  ofDatabase.extend({ query: text }),
  ofDatabase.extend({ table: tableName }),
] as const;

const oneSource = z.union([text, filesSource]);

const fileSources = [text, z.array(oneSource).min(1), filesSource] as const;

const sideBySide = z.strictObject({
  sideBySide: z
    .array(z.union(fileSources))
    .refine((sides) => sides.length === 2, 'must be a list of two sources'),
});

/** What users write. `parseSpec` checks it and fills in the defaults. */
export const specSchema = z.strictObject({
  source: z.union([...fileSources, inlineRowsSchema, ...querySources, sideBySide]),
  table: tableName,
  key: keySchema.optional(),
  mode: z.enum(['append', 'replace', 'merge', 'dimension']).default('append'),
  columns: columnsSchema.optional(),
  partitionBy: partitionBySchema.optional(),
  exclude: z.array(text).optional(),
  where: conditionSchema.optional(),
  expect: expectSchema.optional(),
  newColumns: z.enum(['fail', 'add', 'ignore']).default('fail'),
  missingColumns: z.enum(['warn', 'fail', 'ignore']).default('warn'),
  widen: z.boolean().default(false),
  maxRejects: allowance.default(0),
  onViolation: z.enum(['fail', 'reject']).default('fail'),
  onChangedFile: z.enum(['fail', 'skip', 'append', 'replace']).default('fail'),
  onSameContent: z.enum(['load', 'skip', 'fail']).default('load'),
  failOnWarning: z.union([z.boolean(), z.array(z.enum(warningCodes))]).optional(),
  reload: z.boolean().default(false),
  allowEmpty: z.boolean().default(false),
  merge: mergeSchema.optional(),
  dimension: dimensionSchema.optional(),
  replace: windowSchema.optional(),
  lookups: z.array(lookupSchema).max(64).optional(),
  transform: z
    .strictObject({ name: text, options: z.record(z.string(), z.json()).optional() })
    .optional(),
  ...hookFields,
  connection: connectionName.default('default'),
  idempotencyKey: text.max(limits.idempotencyKeyLength).optional(),
  dryRun: z.boolean().default(false),
  parallelism: z.int().min(1).max(limits.parallelism).optional(),
  partitionBytes: z.int().min(1).optional(),
});

export type Spec = z.input<typeof specSchema>;
