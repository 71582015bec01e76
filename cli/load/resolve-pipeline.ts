import { checkPipeline } from '../../client/job.js';
import { type Fields, isFields } from '../../core/fields.js';
import type { ParsedPipeline } from '../../core/parse-pipeline.js';
import { withDefaults } from '../../core/pipeline-defaults.js';
import type { PipelineSpec } from '../../core/pipeline-spec.js';
import { Variables } from '../../core/pipeline-vars.js';
import { flagsFor, refuseFlagsOfOneTable } from './resolve-list.js';
import { type ResolvedSpec, type SpecFlags, underFlags } from './resolve-spec.js';

export interface ResolvedPipeline {
  kind: 'pipeline';
  /** As the workflow takes it. Its variables are not yet replaced, so a schedule's can be updated. */
  spec: PipelineSpec;
  parsed: ParsedPipeline;
  loads: ResolvedSpec[];
}

interface CommandLine {
  sources: string[];
  flags: SpecFlags;
  vars: Record<string, string>;
}

/** Lays the command line over a pipeline, and validates the outcome. */
export function resolvePipeline(
  written: Fields,
  folder: string,
  { sources, flags: { dryRun, after, onFailure, ...flags }, vars }: CommandLine,
): ResolvedPipeline {
  refuseFlagsOfOneTable(sources, flags, 'a pipeline');
  const flagged = withLoadFlags(withVariables(written, vars), flags);
  const own = Object.entries({ dryRun, after, onFailure }).filter(([, value]) => value);
  const spec: unknown = { ...flagged, ...Object.fromEntries(own) };
  const parsed = checkPipeline(spec);
  const loads = parsed.loads.map((load) => ({ ...load, cwd: folder }));
  return { kind: 'pipeline', spec: spec as PipelineSpec, parsed, loads };
}

/** A variable may use those above it. So new ones go first, and the others keep their places. */
function withVariables(pipeline: Fields, given: Record<string, string>): Fields {
  const own = pipeline.vars ?? {};
  if (Object.keys(given).length === 0 || !isFields(own)) return pipeline;
  const added = Object.entries(given).filter(([name]) => !Object.hasOwn(own, name));
  return { ...pipeline, vars: { ...Object.fromEntries(added), ...own, ...given } };
}

/** Which flags fit a load depends on its source and mode, which defaults and variables may give. */
function withLoadFlags(pipeline: Fields, flags: SpecFlags): Fields {
  const { defaults = {}, loads, ...own } = pipeline;
  if (Object.keys(flags).length === 0 || !isFields(defaults) || !Array.isArray(loads)) {
    return pipeline;
  }
  const variables = isFields(own.vars) && new Variables(own.vars as Record<string, string>);
  const laidOver = (load: Fields, at: number): Fields => {
    const whole = withDefaults(load, defaults);
    const filled = variables ? variables.fill(whole, `loads[${at}]`) : whole;
    return underFlags(whole, [], flagsFor(filled, flags));
  };
  return { ...own, loads: loads.map((load, at) => (isFields(load) ? laidOver(load, at) : load)) };
}
