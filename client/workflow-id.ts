import { createHash, randomUUID } from 'node:crypto';
import { pipelineIdOf, workflowIdOf } from '../core/names.js';
import type { ParsedPipeline } from '../core/parse-pipeline.js';
import type { ParsedSpec } from '../core/parse-spec.js';

export function digestOf(identity: unknown): string {
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 20);
}

/**
 * Starts of one spec with an idempotency key share a workflow. Another spec under that key gets a
 * workflow of its own, for the ledger to refuse. Another queue may lead to another warehouse.
 */
export function sharedQueueWorkflowId(spec: ParsedSpec, taskQueue: string): string {
  const keyed = spec.idempotencyKey !== undefined;
  return workflowIdOf(spec.table, digestOf(keyed ? [taskQueue, spec] : randomUUID()));
}

/** The same for a pipeline whose loads all have a key. */
export function sharedQueuePipelineId(pipeline: ParsedPipeline, taskQueue: string): string {
  const loads = pipeline.loads.map(({ parsed }) => parsed);
  const keyed = loads.every(({ idempotencyKey }) => idempotencyKey !== undefined);
  return pipelineIdOf(
    pipeline.name,
    digestOf(keyed ? [taskQueue, { ...pipeline, loads }] : randomUUID()),
  );
}
