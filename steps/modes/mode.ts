import type { Need } from '../../columns/needs.js';
import type { Placing } from '../../columns/place-columns.js';
import type { SourceFile } from '../../core/bytes.js';
import type { Plan, TargetColumn } from '../../core/plan.js';
import type { TableShape } from '../../core/table-shape.js';
import type { Warning } from '../../core/warnings.js';
import type { LoadKind } from '../../warehouse/ledger/finish-load.js';
import type { Queryable } from '../../warehouse/session.js';
import type { StepContext } from '../load/context.js';
import type { PublishJob } from '../load/current-load.js';
import type { Written } from '../load/results.js';
import type { LoadRows, Publication } from '../rows/load-rows.js';
import type { Removal } from '../target/target.js';

/** All that differs between kinds of load, for one spec. Its methods are in the order of their steps. */
export interface Mode {
  /** What the ledger calls such a load. */
  readonly kind: LoadKind;
  /** Each row that is not rejected gets a new key, so the keys are known before publish. */
  readonly keysEveryRow: boolean;
  /** A file that the table has had is passed over. */
  readonly remembersFiles: boolean;
  /** The table, or a range of it, is emptied even if the load has no file. */
  readonly emptiesTable: boolean;
  /** The columns that identify a row, as the spec names them. */
  readonly naturalKey: readonly string[];
  /** Other columns of the table that say which of its rows go. */
  readonly selectsBy?: readonly string[];

  /** Checks the table, and gives what the plan must keep of it. Null is a table that is yet to be made. */
  planTable?(db: Queryable, shape: TableShape | null): Promise<ModePlan>;
  /** Which of the listed files the load reads. `minAge` has kept the `young` paths off the list. */
  select(
    context: StepContext,
    shape: TableShape | null,
    listed: SourceFile[],
    young: string[],
  ): Promise<Selection>;
  /** Refuses, before any row is read, a plan that publish could not carry out. */
  checkPlan?(context: StepContext, plan: Plan): Promise<void>;

  /** What `write` must find in staging, and what it fills by itself. */
  needs?(plan: Plan): ModeNeeds;
  /** Refuses, before any row is staged, a source with so many records. */
  checkCount?(plan: Plan, records: number): void;
  /** The rows that go before the highest key is read. */
  removal?(plan: Plan): Removal | undefined;

  /** Under the lock: throws if the plan is stale or superseded. */
  recheck(job: PublishJob, tableOid: number): Promise<void>;
  /** Before the lookups: sets aside the rows that the mode cannot take. */
  screen?(publication: Publication, rows: LoadRows): Promise<LoadRows>;
  /** SQL for whether a staged row only deletes its match, and so needs no lookup or partition. */
  deletes?(publication: Publication): string;
  /** After them: deletes old rows that only the new ones can point out. */
  makeRoom?(publication: Publication, rows: LoadRows): Promise<Room>;
  /** Changes the table, through `publication.target`. */
  write(publication: Publication, rows: LoadRows): Promise<Written>;
}

type ModePlan = Pick<Plan, 'dimension'>;

interface ModeNeeds {
  staged: Need[];
  filled: TargetColumn[];
  /** Staged rows must carry their ordinals. */
  traced: boolean;
  mayLack?: Placing['mayLack'];
}

export interface Room {
  /** They follow the highest key that remains. */
  rows: LoadRows;
  rowsRemoved?: number;
}

export interface Selection {
  toLoad: SourceFile[];
  /** Files that the table has had, and that are passed over. */
  skipped: number;
  /** Loaded before with other content, whose rows are to go. */
  replaced?: string[];
  /** Passed over although the table has not had what they hold now. */
  unloaded?: SourceFile[];
  warnings: Warning[];
}

export function selectAll(listed: SourceFile[]): Selection {
  return { toLoad: listed, skipped: 0, warnings: [] };
}
