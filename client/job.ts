import { GapfreeError } from '../core/errors.js';
import { loadSummary, pipelineSummary } from '../core/markdown.js';
import { pipelineWorkflowType, workflowType } from '../core/names.js';
import { type ParsedPipeline, parsePipeline } from '../core/parse-pipeline.js';
import type { ParsedSpec } from '../core/parse-spec.js';
import type { PipelineResult } from '../core/pipeline.js';
import { isPipeline, type PipelineFields, type PipelineSpec } from '../core/pipeline-spec.js';
import { maskPasswords } from '../core/printable.js';
import type { LoadResult } from '../core/result.js';
import type { Spec } from '../core/spec.js';
import { checkSpec } from './check-spec.js';

/** What one workflow runs: a load, or a pipeline of them. */
export type Job = Spec | PipelineSpec;

export type ResultOf<J extends Job> = J extends PipelineSpec ? PipelineResult : LoadResult;

/** How Temporal is asked to run a job. */
export interface JobStart {
  workflowType: string;
  args: [Job];
  staticSummary: string;
}

export interface CheckedJob {
  start: JobStart;
  loads: ParsedSpec[];
}

export function isJobType(type: string): boolean {
  return type === workflowType || type === pipelineWorkflowType;
}

export function startOf(job: Job): JobStart {
  return isPipeline(job)
    ? { workflowType: pipelineWorkflowType, args: [job], staticSummary: pipelineSummary(job) }
    : { workflowType, args: [job], staticSummary: loadSummary(job as Spec) };
}

export function checkJob(job: Job): CheckedJob {
  const loads = isPipeline(job)
    ? checkPipeline(job).loads.map(({ parsed }) => parsed)
    : [checkSpec(job)];
  return { loads, start: startOf(job) };
}

/** Throws `INVALID_SPEC` unless the pipeline is valid, and fit to be kept in a history. */
export function checkPipeline(pipeline: unknown): ParsedPipeline {
  const parsed = parsePipeline(pipeline);
  // The history keeps these even if no load uses them, and then no load's check has seen them.
  const { vars, defaults } = pipeline as PipelineFields;
  if (!holdsPassword([vars, defaults?.source])) return parsed;
  throw new GapfreeError(
    'INVALID_SPEC',
    "A URL in the pipeline's vars or defaults has a password.",
    {
      remedy:
        'Credentials belong in the file that GAPFREE_SOURCE_CREDENTIALS names where the load runs. ' +
        'A database is named by a connection.',
    },
  );
}

function holdsPassword(value: unknown): boolean {
  if (typeof value === 'string') return maskPasswords(value) !== value;
  return typeof value === 'object' && Object.values(value ?? {}).some(holdsPassword);
}
