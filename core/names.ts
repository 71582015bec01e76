/** Names that other programs use to reach a load through Temporal. They never change. */
export const workflowType = 'gapfreeLoad';
export const pipelineWorkflowType = 'gapfreePipeline';
export const progressQueryName = 'progress';
export const defaultTaskQueue = 'gapfree';
export const defaultConnection = 'default';
