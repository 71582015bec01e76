export type StepName =
  'plan' | 'count' | 'allocate' | 'stage' | 'publish' | 'archive' | 'cleanUp' | 'hooks' | 'done';

export const stepLabels: Record<StepName, string> = {
  plan: 'Planning',
  count: 'Counting',
  allocate: 'Allocating keys',
  stage: 'Staging',
  publish: 'Publishing',
  archive: 'Archiving',
  cleanUp: 'Cleaning up',
  hooks: 'Calling hooks',
  done: 'Done',
};

/** The answer to the workflow's `progress` query. Totals are null until they are known. */
export interface Progress {
  loadId: string;
  step: StepName;
  table: string | null;
  files: number | null;
  /** These three describe the current step while it is `count` or `stage`. */
  partitions: { done: number; total: number | null };
  bytes: { done: number; total: number | null };
  rows: { done: number; total: number | null };
}
