import type { Preview } from '../core/result.js';
import { type PlanRef, StalePlan } from '../core/steps.js';
import type { TableName } from '../core/table-shape.js';
import type { Mapping } from '../schema/mapping.js';
import { assertCurrent, type LoadRow, readLoad } from '../warehouse/ledger/load-row.js';
import type { Queryable } from '../warehouse/session.js';
import type { Pairing } from './side-by-side/match-sides.js';
import type { TransformShape } from './transform/map-transformed.js';

/** What allocate has frozen. Stored in the ledger, so running loads depend on it. */
export interface Allocation {
  firstKey: string;
  /** Records in each partition. */
  counts: number[];
  rejectsAllowed: number;
  dialects: Preview['dialects'];
  mapping: Mapping;
  transform?: TransformShape;
  pairing?: Pairing;
  /** Set if all partitions go into this one table, which publish may adopt. */
  shared?: TableName;
  /** What the origin column `loadedAt` holds. */
  loadedAt: string;
  warnings: string[];
}

/** Saves work for a stale plan. It fences nothing: only the check under the row's lock does. */
export async function currentLoad(db: Queryable, plan: PlanRef): Promise<LoadRow<Allocation>> {
  const load = await readLoad<Allocation>(db, plan.loadId);
  assertCurrent(load, plan);
  return load;
}

export async function allocatedLoad(
  db: Queryable,
  plan: PlanRef,
): Promise<LoadRow<Allocation> & { allocation: Allocation }> {
  const { allocation, ...load } = await currentLoad(db, plan);
  if (!allocation) throw new StalePlan('The ledger has lost the allocation.');
  return { ...load, allocation };
}

export type AllocatedLoad = Pick<Awaited<ReturnType<typeof allocatedLoad>>, 'plan' | 'allocation'>;
