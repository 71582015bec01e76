import { isDeepStrictEqual } from 'node:util';
import type { Mapping } from '../../columns/mapping.js';
import { GapfreeError } from '../../core/errors.js';
import { assertKeysFit, layOutKeys, sum } from '../../core/keys.js';
import type { Plan, TargetColumn } from '../../core/plan.js';
import type { Preview } from '../../core/result.js';
import type { PlanRef } from '../../core/steps.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import { isUnborn, type TableName, type TableShape } from '../../core/table-shape.js';
import type { Warning } from '../../core/warnings.js';
import type { LoadRow } from '../../warehouse/ledger/load-row.js';
import { assertCurrent, readLoad } from '../../warehouse/ledger/load-row.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import type { Queryable, Session } from '../../warehouse/session.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import type { Blueprint } from '../../warehouse/target/blueprint.js';
import type { Partitioning } from '../../warehouse/target/partitions.js';
import type { StepContext } from './context.js';

/** What allocate has frozen. Stored in the ledger, so running loads depend on it. */
export interface Allocation {
  firstKey: string;
  /** Records in each partition. */
  counts: number[];
  linesPassedOver?: number;
  rejectsAllowed: number;
  dialects: Preview['dialects'];
  mapping: Mapping;
  /** The digest of the table's memory that the mapping rests on. */
  feedSeen?: string;
  transform?: TransformShape;
  pairing?: Pairing;
  /** Set if all partitions go into this one table, which publish may adopt. */
  adoptable?: TableName;
  attachable?: Attachable;
  /** What the origin column `loadedAt` holds. */
  loadedAt: string;
  warnings: Warning[];
}

/** A partitioned table that stages fill, and whose partitions publish may attach to the load's own. */
export interface Attachable {
  table: TableName;
  partitioning: Partitioning;
  blueprint: Blueprint;
}

/** What allocate freezes of a transform. */
export interface TransformShape {
  /** How the source fills the rows that the transform is given. */
  reading: Mapping;
  input: Declared;
  columns: Declared;
  /** The columns of `reading` that go to the table although the transform does not declare them. */
  passed?: string[];
}

/** A list, because the ledger does not keep the order of an object's fields. */
export type Declared = [name: string, type: string][];

/** What staging needs to know of the right side of `sideBySide`. */
export interface Pairing {
  /** The records in each of its partitions, which are the plan's last. */
  counts: number[];
  /** The table's columns that it fills. */
  targets: string[];
  /** Added to the number of each of its columns, where neither side has a header. */
  shift?: number;
}

export interface AllocatedLoad {
  plan: Plan;
  allocation: Allocation;
}

/** An allocated load in the transaction that publishes it. */
export interface PublishJob extends AllocatedLoad {
  context: StepContext;
  tx: Session;
  ref: PlanRef;
  /** All that the load fills in the table, apart from the key. */
  columns: TargetColumn[];
}

/** Saves work for a stale plan. It fences nothing: only the check under the row's lock does. */
export async function currentLoad(db: Queryable, ref: PlanRef): Promise<LoadRow<Allocation>> {
  // Ledger format 1 calls the adoptable table `shared`.
  const load = await readLoad<Allocation & { shared?: TableName }>(db, ref.loadId);
  assertCurrent(load, ref);
  if (load.allocation?.shared) load.allocation.adoptable = load.allocation.shared;
  return load;
}

export async function allocatedLoad(db: Queryable, ref: PlanRef): Promise<AllocatedLoad> {
  const { plan, allocation } = await currentLoad(db, ref);
  if (!allocation) throw new StalePlan('The ledger has lost the allocation.');
  return { plan, allocation };
}

export function assertSameTable({ shape: planned }: Plan, found: TableShape | null): void {
  if (isDeepStrictEqual(planned, found)) return;
  const change = (!planned && 'created') || (!found && 'dropped') || 'changed';
  throw new StalePlan(`The table was ${change} after the load was planned.`);
}

/** For a load that finds no table. Creating one that it has seen would give out its keys again. */
export async function assertNeverHadTable(db: Queryable, { loadId }: PlanRef): Promise<void> {
  const seen = (await readLoad(db, loadId))?.plan?.shape;
  if (!seen || isUnborn(seen)) return;
  throw new GapfreeError(
    'BAD_TABLE',
    `${formatTableName(seen)} was dropped or renamed during the load.`,
    { remedy: 'Load into its new name. To create the table afresh, run this load again.' },
  );
}

/** Throws unless the key column holds a key for each row of these partitions. */
export function assertCountsFit(
  { spec, table, key }: Plan,
  counts: number[],
  firstKey: bigint,
): void {
  const { keys } = layOutKeys(counts, firstKey, spec.key.strategy === 'sparse');
  if (keys) assertKeysFit(key, formatTableName(table), keys.last, sum(counts));
}

/** The receipts of partitions that are in tables of their own, rather than in the attachable one. */
export function stagedApart(
  attachable: Attachable | undefined,
  receipts: readonly Receipt[],
): Receipt[] {
  return receipts.filter(({ stagingTable }) => stagingTable !== attachable?.table.name);
}

/** The staged columns that the table gets. */
export function visibleColumns({ columns }: Mapping): FilledColumn[] {
  return columns.flatMap(({ name, type, added, hidden }, at) =>
    hidden ? [] : [{ name, type, added, staged: stagingColumn(at) }],
  );
}

/** The staged column with each row's ordinal, if the load has one. */
export function ordinalColumn({ columns }: Mapping): string | undefined {
  const at = columns.findIndex(({ origin }) => origin === 'ordinal');
  return at < 0 ? undefined : stagingColumn(at);
}
