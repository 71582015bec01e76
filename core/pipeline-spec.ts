import { z } from 'zod';
import { hookFields } from './hook-spec.js';
import { limits } from './limits.js';
import { type Spec, specSchema } from './spec.js';
import { text } from './spec-fields.js';

const fields = z.record(z.string(), z.unknown());

const vars = z
  .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
  .refine(
    (values) => Object.keys(values).every((name) => /^[A-Za-z_][\w-]*$/.test(name)),
    'must have names of letters, digits, _ and -, which start with a letter',
  );

/** A pipeline's own fields. Each load is checked as a spec once its defaults are laid under it. */
export const pipelineSchema = z.strictObject({
  name: text.max(limits.pipelineNameLength).optional(),
  atomic: z.boolean().default(false),
  dryRun: z.boolean().default(false),
  vars: vars.optional(),
  defaults: fields.optional(),
  loads: z.array(fields).min(1),
  ...hookFields,
});

/** Any of these may come from `defaults`, and so may a part of a field that is an object. */
export type PartOfSpec = { [Field in keyof Spec]?: Partial<Spec[Field]> | null };

/** A pipeline written as an object. */
export interface PipelineFields extends Omit<z.input<typeof pipelineSchema>, 'defaults' | 'loads'> {
  defaults?: PartOfSpec;
  loads: PartOfSpec[];
}

/** What users write. `parsePipeline` checks it. */
export type PipelineSpec = PipelineFields | Spec[];

/** Tells a pipeline from a single spec, before either has been checked. */
export function isPipeline(input: unknown): boolean {
  return Array.isArray(input) || (typeof input === 'object' && input !== null && 'loads' in input);
}

/** For editors and other languages. It cannot know what `defaults` and `vars` make of a load. */
export function pipelineJsonSchema(): object {
  const part = z.strictObject(
    Object.fromEntries(
      Object.entries(specSchema.shape).map(([name, whole]) => [
        name,
        z.union([whole, fields, z.string().regex(/\$\{/), z.null()]).optional(),
      ]),
    ),
  );
  const loads = <T extends z.ZodType>(load: T) => z.array(load).min(1).max(limits.pipelineLoads);
  const written = pipelineSchema.extend({ defaults: part.optional(), loads: loads(part) });
  return z.toJSONSchema(z.union([written, loads(specSchema)]), { io: 'input', reused: 'ref' });
}
