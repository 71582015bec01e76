import type { Job } from '../../client/job.js';
import { isFields } from '../../core/fields.js';
import { isPipeline } from '../../core/pipeline-spec.js';
import { Variables } from '../../core/pipeline-vars.js';
import { resolveList } from './resolve-list.js';
import { type ResolvedPipeline, resolvePipeline } from './resolve-pipeline.js';
import { type ResolvedSpec, resolveSpec, type SpecFlags } from './resolve-spec.js';
import type { SpecFile } from './spec-file.js';
import { variablesOfFlags } from './variables.js';

export interface JobFlags extends SpecFlags {
  spec?: string;
  var?: string[];
}

export type ResolvedJob =
  ResolvedPipeline | { kind: 'load' | 'list'; spec: Job; loads: ResolvedSpec[] };

/**
 * What a command line describes. `flags` must hold only those of `addSpecFlags` and a spec's fields.
 * Without `--spec`, they are laid over what `stored` gives, if there is one.
 */
export async function resolveJob(
  sources: string[],
  { spec: path, var: pairs = [], ...flags }: JobFlags,
  stored?: () => Promise<unknown>,
): Promise<ResolvedJob> {
  const written =
    path === undefined
      ? stored && { content: await stored(), folder: process.cwd() }
      : await (await import('./spec-file.js')).readSpecFile(path);
  const vars = variablesOfFlags(pairs, written?.content);
  if (written && isFields(written.content) && isPipeline(written.content)) {
    return resolvePipeline(written.content, written.folder, { sources, flags, vars });
  }

  const file = written && pairs.length > 0 ? filled(written, vars) : written;
  if (Array.isArray(file?.content)) {
    const loads = resolveList(file.content, file.folder, sources, flags);
    return { kind: 'list', spec: loads.map(({ spec }) => spec), loads };
  }
  const load = resolveSpec(sources, flags, file);
  return { kind: 'load', spec: load.spec, loads: [load] };
}

/** A spec or a bare list has no `vars` in which to keep them. */
function filled({ content, folder }: SpecFile, vars: Record<string, string>): SpecFile {
  return { content: new Variables(vars).fill(content), folder };
}
