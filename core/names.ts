/** Names that other programs use to reach a load through Temporal. They never change. */
export const workflowType = 'gapfreeLoad';
export const pipelineWorkflowType = 'gapfreePipeline';
export const progressQueryName = 'progress';
export const defaultTaskQueue = 'gapfree';
export const defaultConnection = 'default';

/** `load-TABLE-DIGEST`: readable in the Temporal UI, and safe in a URL or a command. */
export function workflowIdOf(table: string, digest: string): string {
  return `load-${table.replace(/[^\w.]+/g, '').slice(0, 40)}-${digest}`;
}
