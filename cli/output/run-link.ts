import type { WorkflowPlace } from '../../core/load-record.js';

/** A run's page in the Temporal UI. */
export function runLink(ui: string, place: Omit<WorkflowPlace, 'taskQueue'>): string {
  const parts = ['namespaces', place.namespace, 'workflows', place.workflowId, place.runId];
  return `${ui.replace(/\/+$/, '')}/${parts.map(encodeURIComponent).join('/')}/history`;
}
