// The types of the first release, as a program uses them. It must always compile.
import type * as client from 'gapfree/client';
import type * as worker from 'gapfree/worker';
import type * as workflows from 'gapfree/workflows';

/** Compiles if `Given` can be used as `Wanted`, and has each of its fields, even the optional ones. */
type Gives<Given extends Wanted & Missing<Given, Wanted>, Wanted> = Given;
type Missing<Given, Wanted> = Record<Exclude<keyof Wanted, keyof Given>, never>;
/** Compiles if `Taken` accepts `Passed`, and knows each of its fields. */
type Takes<
  Taken,
  Passed extends Taken & Record<Exclude<keyof Passed, keyof Taken>, never>,
> = Passed;
type Includes<All, Some extends All> = Some;

type Total = { done: number; total: number | null };
type Timing = { cron?: string; every?: string; timeZone?: string };
type Server = { address: string; namespace: string; apiKey: string; tls: boolean };

export type Results = [
  Gives<
    client.LoadResult,
    {
      loadId: string;
      status: string;
      table: string;
      keyColumn: string;
      firstKey: string | null;
      lastKey: string | null;
      rows: client.RowCounts;
      files: { loaded: number; skipped: number };
      rowsRemoved?: number;
      partitions: number;
      warnings: string[];
      dimension?: client.DimensionCounts;
      lookups?: client.LookupCounts[];
      preview?: client.Preview;
    }
  >,
  Includes<client.LoadResult['status'], 'published' | 'no-op' | 'dry-run'>,
  Gives<
    client.RowCounts,
    Record<'read' | 'inserted' | 'updated' | 'unchanged' | 'rejected', number> & {
      added?: number;
      dropped?: number;
    }
  >,
  Gives<
    client.DimensionCounts,
    Record<'new' | 'returned' | 'changed' | 'closed' | 'rowsAdded', number>
  >,
  Gives<
    client.LookupCounts,
    { column: string; matched: number; missing: number; inferred: number }
  >,
  Gives<
    client.Preview,
    {
      dialects: { file: string; options: object }[];
      columns: Record<string, unknown>;
      firstRows: Record<string, string | null>[];
      rejects: {
        file: string;
        line: number;
        row: number;
        column: string | null;
        code: client.ErrorCode;
        reason: string;
        raw: string;
      }[];
      wouldFail?: client.ErrorReport;
    }
  >,
  Gives<
    client.Progress,
    {
      loadId: string;
      step: client.StepName;
      table: string | null;
      files: number | null;
      partitions: Total;
      bytes: Total;
      rows: Total;
    }
  >,
  Includes<
    client.StepName,
    'plan' | 'count' | 'allocate' | 'stage' | 'publish' | 'cleanUp' | 'done'
  >,
];

export type Errors = [
  Includes<client.ErrorCode & worker.ErrorCode, keyof typeof client.errorKinds>,
  Gives<
    client.ErrorReport,
    {
      code: client.ErrorCode;
      message: string;
      problem: string;
      file?: string;
      line?: number;
      row?: number;
      column?: string;
      value?: string;
      outcome?: string;
      remedy?: string;
      loadId?: string;
    }
  >,
  Gives<
    client.GapfreeError,
    {
      code: client.ErrorCode;
      message: string;
      problem: string;
      transient: boolean;
      parts: { where?: object; outcome?: string; remedy?: string; loadId?: string };
      with(parts: { remedy: string }): client.GapfreeError;
      toJSON(): client.ErrorReport;
    }
  >,
  Gives<
    typeof client.GapfreeError,
    { fromReport(report: client.ErrorReport): client.GapfreeError }
  >,
];

export type Client = [
  Gives<typeof client.connect, (options?: client.ConnectOptions) => Promise<client.GapfreeClient>>,
  Takes<
    client.ConnectOptions,
    Server & { metadata: Record<string, string>; taskQueue: string; client: undefined }
  >,
  Takes<client.Spec, { source: string; table: string }>,
  Gives<
    client.GapfreeClient,
    {
      taskQueue: string;
      schedules: client.Schedules;
      start(spec: client.Spec): Promise<client.Load>;
      load(spec: client.Spec): Promise<client.LoadResult>;
      find: (load: string | client.Spec) => Promise<client.Load | undefined>;
      close(): Promise<void>;
    }
  >,
  Gives<
    client.Load,
    {
      workflowId: string;
      runId: string;
      result(): Promise<client.LoadResult>;
      progress(): Promise<client.Progress>;
      cancel(): Promise<void>;
      isOpen(): Promise<boolean>;
    }
  >,
  Gives<
    client.Schedules,
    Record<'pause' | 'resume' | 'delete', (name: string) => Promise<void>> & {
      create(name: string, spec: client.Spec, timing: Timing): Promise<client.CreatedSchedule>;
      describe(name: string): Promise<client.ScheduleInfo>;
      list(): Promise<client.ScheduleInfo[]>;
      trigger(name: string): Promise<{ warnings: string[] }>;
    }
  >,
  Takes<client.ScheduleTiming, Timing>,
  Gives<
    client.ScheduleInfo,
    Timing & {
      name: string;
      spec: client.Spec;
      taskQueue: string;
      timeZone: string;
      paused: boolean;
      runs: number;
      running: string | null;
      lastRun: client.ScheduledRun | null;
      nextRunAt: string | null;
    }
  >,
  Gives<client.CreatedSchedule, client.ScheduleInfo & { warnings: string[] }>,
  Gives<
    client.ScheduledRun,
    {
      workflowId: string;
      startedAt: string;
      result?: client.LoadResult;
      error?: client.ErrorReport;
    }
  >,
];

type Row = worker.InputRow<{ amount: 'integer' }>;

export type Worker = [
  Gives<
    typeof worker.startWorker,
    (options?: worker.WorkerOptions) => Promise<worker.GapfreeWorker>
  >,
  Takes<
    worker.WorkerOptions,
    {
      databaseUrl: string;
      connections: Record<string, string>;
      sourceConnections: Record<string, string>;
      sourceRoots: string[];
      transforms: worker.Transforms;
      taskQueue: string;
      temporal: worker.TemporalOptions;
      concurrency: number;
      graceMs: number;
      healthAddress: string;
      metricsAddress: string;
      logLevel: 'error' | 'warn' | 'info' | 'debug';
      logFormat: 'text' | 'json';
      env: Record<string, string | undefined>;
    }
  >,
  Takes<worker.TemporalOptions, Server>,
  Takes<
    Extract<worker.TemporalOptions['tls'], object>,
    {
      serverNameOverride: string;
      serverRootCACertificate: Uint8Array;
      clientCertPair: { crt: Uint8Array; key: Uint8Array };
    }
  >,
  Gives<worker.GapfreeWorker, { taskQueue: string; done: Promise<void>; stop(): Promise<void> }>,
  Includes<keyof worker.Transform, 'input' | 'columns' | 'setUp' | 'tearDown' | 'row' | 'rows'>,
  Includes<worker.ColumnTypes, Record<string, string>>,
  Includes<worker.OutputValue, string | number | bigint | boolean | object | null>,
  Includes<worker.OutputRow<{ amount: 'integer' }>, { amount: number }>,
  Includes<number | null, Row['amount']>,
  Gives<
    worker.PartitionContext,
    { loadId: string; partition: number; dryRun: boolean; signal: AbortSignal }
  >,
  Gives<
    worker.TransformContext<'state', 'options'>,
    worker.PartitionContext & {
      state: 'state';
      options: 'options';
      from(row: Row, values: object): object;
      reject(row: Row, reason: string): null;
      fail(row: Row, error: unknown): never;
    }
  >,
];

export type Workflows = [
  Gives<
    typeof workflows.executeLoad,
    (spec: workflows.Spec, options?: { taskQueue: string }) => Promise<workflows.LoadResult>
  >,
  Gives<typeof workflows.loadErrorOf, (error: unknown) => workflows.GapfreeError | undefined>,
];
