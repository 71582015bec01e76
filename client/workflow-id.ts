import { createHash, randomUUID } from 'node:crypto';
import { workflowIdOf } from '../core/names.js';
import type { ParsedSpec } from '../core/parse-spec.js';

export { workflowIdOf };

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
