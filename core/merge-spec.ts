import { z } from 'zod';
import { conditionSchema } from './conditions.js';
import type { KeySpec } from './key-spec.js';
import { allowance, text } from './spec-fields.js';

export const mergeSchema = z.strictObject({
  naturalKey: z.union([text, z.array(text).min(1)]),
  latestBy: text.optional(),
  deletedWhen: conditionSchema.optional(),
  onAbsent: z.enum(['keep', 'delete']).default('keep'),
  maxDeleted: allowance.default('50%'),
  onDuplicate: z.enum(['fail', 'first', 'last']).default('fail'),
});

export type MergeSpec = z.output<typeof mergeSchema>;

interface AroundMerge {
  mode: string;
  merge?: MergeSpec;
  key: KeySpec;
  onChangedFile: string;
}

/** A field that does not go with a merge, and what it must be. */
export function conflictWithMerge(spec: AroundMerge): [string, string] | undefined {
  const { mode, merge, key, onChangedFile } = spec;
  if (mode !== 'merge') return merge && ['mode', 'must be "merge" when merge is given'];
  if (!merge) return ['merge', 'is required when mode is merge, with a naturalKey (--natural-key)'];
  if (key.strategy !== 'dense') return ['key', 'must be dense in a merge'];
  if (onChangedFile === 'replace') {
    return ['onChangedFile', 'cannot be "replace" in a merge, which merges a changed file again'];
  }
  if (merge.latestBy !== undefined && [merge.naturalKey].flat().includes(merge.latestBy)) {
    return ['merge', 'cannot have its latestBy in its naturalKey'];
  }
  return undefined;
}
