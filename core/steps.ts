import type { ErrorReport } from './errors.js';
import type { PlannedPipeline } from './pipeline.js';
import type { LoadResult } from './result.js';

/** Steps pass ids to each other. Plans, file lists and rows are in the ledger, under these. */
export interface LoadRef {
  loadId: string;
  connection: string;
  /** Set in a pipeline that archives files, which it does once all of its loads are published. */
  crew?: Crew;
  /** Its atomic pipeline holds an idempotencyKey that sorts after its own, so it must not wait for another's. */
  keyOutOfOrder?: boolean;
}

export interface Crew {
  id: string;
  loads: number;
}

export interface PlanRef extends LoadRef {
  generation: number;
}

export interface Planned {
  kind: 'planned';
  generation: number;
  table: string;
  files: number;
  parallelism: number;
  partitions: { label: string; bytes: number }[];
}

export interface Allocated {
  rows: number;
  /** The planned first key of each partition. Publish shifts them if the table has moved on. */
  offsets: string[];
  /** Set for an early publish: how many partitions to stage at once meanwhile. Histories hold this name. */
  lanesBesidePublish?: number;
}

export interface Finished {
  kind: 'finished';
  result: LoadResult;
}

/** These partitions' staging is gone, and must be made again. */
export interface Lost {
  kind: 'lost';
  partitions: number[];
}

/** An early publish gave up, and changed nothing. */
export interface Behind {
  kind: 'behind';
}

export interface Abandoned {
  kind: 'abandoned';
  /** As the ledger lists it. */
  table?: string;
}

export interface Searchable {
  /** Whether the namespace has the search attribute for a load's table. */
  searchable?: boolean;
}

/** The loads were published in one transaction. Their results are in the same order. */
export interface AllFinished {
  kind: 'finished';
  results: LoadResult[];
}

/** Nothing was published: `load`, a place in the list, must stage these partitions again. */
export interface LostBy extends Lost {
  load: number;
  /** Later loads that have lost staging too, as all do in a crash. */
  others: { load: number; partitions: number[] }[];
}

/** Nothing was published: `load`, a place in the list, must be planned again. The others may wait. */
export interface Stale {
  kind: 'stale';
  load: number;
  reason: string;
}

/** The activities. Each is safe to repeat, even while an earlier attempt is still running. */
export interface Steps {
  planPipeline(pipeline: unknown): Promise<PlannedPipeline>;
  /**
   * `earlier`, even if empty, says that `publishTogether` will publish the load, after those. They are
   * allocated, and it is planned against its table and its dimensions as they will leave them.
   */
  plan(
    load: LoadRef,
    spec: unknown,
    afterGeneration: number,
    earlier?: PlanRef[],
  ): Promise<(Planned | Finished) & Searchable>;
  count(plan: PlanRef, partition: number): Promise<{ rows: number }>;
  allocate(plan: PlanRef): Promise<Allocated>;
  stage(plan: PlanRef, partition: number): Promise<{ rows: number }>;
  publish(plan: PlanRef): Promise<Finished | Lost>;
  publishEarly(plan: PlanRef): Promise<Finished | Behind>;
  /**
   * Publishes staged loads of one connection in order, all or none. Dry runs are rehearsed, each on
   * what those before it would leave. An error has the `loadId` of the load at fault, if one is.
   */
  publishTogether(plans: PlanRef[]): Promise<AllFinished | LostBy | Stale>;
  abandon(
    load: LoadRef,
    reason: ErrorReport,
    table?: string,
    dryRun?: boolean,
  ): Promise<(Finished | Abandoned) & Searchable>;
  archive(load: LoadRef): Promise<LoadResult>;
  cleanUp(load: LoadRef): Promise<void>;
}

export const stalePlanType = 'STALE_PLAN';

/** Any step may find that its plan no longer holds. The workflow then plans again. */
export class StalePlan extends Error {
  override readonly name = 'StalePlan';
}

/** A step waits for another load. It frees its slot, and is tried again without a deadline. */
export class Waiting extends Error {
  override readonly name = 'Waiting';
}
