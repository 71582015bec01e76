export { type ErrorCode, type ErrorReport, errorKinds, GapfreeError } from '../core/errors.js';
export type {
  LoadProgress,
  LoadState,
  PipelineProgress,
  PipelineResult,
} from '../core/pipeline.js';
export type { PipelineSpec } from '../core/pipeline-spec.js';
export type { Progress, StepName } from '../core/progress.js';
export type {
  DimensionCounts,
  LoadResult,
  LookupCounts,
  Preview,
  RowCounts,
} from '../core/result.js';
export type { Spec } from '../core/spec.js';
export { type WarningCode, type WarningDetail, warningCodes } from '../core/warnings.js';
export type { ScheduleChanges } from './check-schedule.js';
export { type ConnectOptions, connect, type GapfreeClient } from './gapfree-client.js';
export type { Load } from './load-handle.js';
export type { Pipeline } from './pipeline-handle.js';
export type { ScheduledRun, ScheduleInfo } from './schedule-info.js';
export type { ScheduleTiming } from './schedule-timing.js';
export type { CreatedSchedule, Schedules } from './schedules.js';
