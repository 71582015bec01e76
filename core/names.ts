/** Names that other programs use to reach a load through Temporal. They never change. */
export const workflowType = 'gapfreeLoad';
export const pipelineWorkflowType = 'gapfreePipeline';
export const progressQueryName = 'progress';
/** A search attribute of the type Keyword. */
export const tableAttribute = 'GapfreeTable';
export const defaultTaskQueue = 'gapfree';
export const defaultConnection = 'default';

/** `load-TABLE-DIGEST`: readable in the Temporal UI, and safe in a URL or a command. */
export function workflowIdOf(table: string, digest: string): string {
  return `load-${plain(table)}-${digest}`;
}

/** `pipeline-NAME-DIGEST`, or without the name if it has none. */
export function pipelineIdOf(name: string | undefined, digest: string): string {
  return ['pipeline', plain(name ?? ''), digest].filter(Boolean).join('-');
}

function plain(name: string): string {
  return name.replace(/[^\w.]+/g, '').slice(0, 40);
}
