import type { Random } from '../random.js';

export type Query = (sql: string, values?: unknown[]) => Promise<Record<string, string>[]>;

/** A kind of load: how to make a table's worth of them, and how to audit that table. */
export interface Kind {
  name: string;
  weight: number;
  /** Must draw every choice from `random`, and touch nothing. */
  generate(random: Random, table: string): Scenario;
}

export interface Scenario {
  /** SQL to run before the first load. It may be run twice. */
  setUp?: string;
  /** Tables that the loads write besides the scenario's own. */
  otherTables?: string[];
  /** Contents by path, relative to the workers' folder. Each path starts with the table's name. */
  files: Map<string, string>;
  /** The loads of one wave run at once. Waves run in turn. */
  waves: PlannedLoad[][];
  /** Changes files in the workers' folder while none of the scenario's loads runs. */
  beforeWave?(wave: number, folder: string): void;
  liveSource?: LiveSource;
  /** Statements that another writer runs, one after another, beside the loads. */
  outsideWrites: string[];
  /** What readers ask while the loads run. It returns one row. */
  read: string;
  /** `query` sees one snapshot. Must use none of the loader's code. */
  audit(query: Query, evidence: Evidence): Promise<Findings>;
}

/** A table that loads read through the connection `shop` while it changes. */
export interface LiveSource {
  table: string;
  /** It may be run twice. */
  setUp: string;
  /** For each writer, the transactions that it runs round and round until the waves end. */
  writers: string[][];
  /** Runs alone and with no fault, once the writers have ended. */
  lastLoad: PlannedLoad;
}

export interface PlannedLoad {
  spec: object;
  /** Set if the spec is a pipeline: the table of each of its loads. */
  pipelineTables?: string[];
  /** How it may fail because of its rivals, with no fault. */
  mayEnd?: string[];
  /** A file that no other load reads, for faults to change or remove. */
  ownFile?: { path: string; changed: string };
}

/** What a successful load returns. */
export interface Result {
  loadId: string;
  firstKey: string | null;
  lastKey: string | null;
  rows: Record<string, number>;
  rowsRemoved?: number;
  files: { loaded: number; skipped: number };
  lookups?: { inferred: number }[];
  /** A pipeline's result is that of its last load, with all of them here. */
  loads?: Result[];
}

export interface Evidence {
  /** Every publication that the ledger records, already held against the workflows' results, and every pipeline that succeeded. */
  published: { load: PlannedLoad; result: Result; fileChanged: boolean }[];
  /** Pipelines that were terminated, and so reported nothing. */
  inDoubt: PlannedLoad[];
  reads: Record<string, string>[];
  /** Places in `outsideWrites`. A write that was not confirmed may still have committed. */
  confirmedWrites: number[];
  /** A crash or a failed INSERT lets the other writer's sequence skip values. */
  sequenceMaySkip: boolean;
}

export interface Findings {
  violations: string[];
  rows: number;
  /** Runs of keys that the other writer's sequence skipped. `verify` must report just these. */
  holes: number;
}
