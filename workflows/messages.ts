import { defineSignal } from '@temporalio/workflow';
import type { ErrorReport } from '../core/errors.js';
import type { LoadResult } from '../core/result.js';
import type { Crew, PlanRef } from '../core/steps.js';

/** The second argument of a load that a pipeline starts. */
export interface Seat {
  loadId: string;
  /** Its share of the pipeline's result. */
  resultBytes: number;
  /** Set if the pipeline publishes for it: the unpublished loads that it plans against. */
  earlier?: PlanRef[];
  /** Set if every earlier load is published already. */
  hasTurn?: boolean;
  /** Set if the pipeline archives files when all is published. */
  crew?: Crew;
  keyOutOfOrder?: boolean;
}

/** What a pipeline tells a load. */
export type Order =
  | { kind: 'turn' }
  | { kind: 'restage'; partitions: number[] }
  | { kind: 'replan'; earlier: PlanRef[]; reason: string }
  | { kind: 'finish'; result: LoadResult }
  | { kind: 'fail'; error: ErrorReport };

export const orderSignal = defineSignal<[Order]>('order');

/** Comes before the pipeline cancels a load, and says why. */
export const dismissalSignal = defineSignal<[string]>('dismissal');

/** From a load to its pipeline: this plan is staged, and the workflow with this id waits. */
export const stagedSignal = defineSignal<[PlanRef, string]>('staged');
