import type { ErrorReport } from './errors.js';
import type { PipelineResult } from './pipeline.js';
import type { LoadResult } from './result.js';

interface EventBase {
  /** The same in every attempt, so that a receiver can tell a repeat. */
  id: string;
  /** The hook's name, as the spec has it. */
  hook: string;
  /** What happened, in a few lines that are safe to post in a chat. */
  text: string;
  /** Of a single load, unless its spec is too wrong to tell. */
  table?: string;
  /** Of a pipeline: its name, or null if it has none. */
  pipeline?: string | null;
  /** Absent if `gapfree load` failed before it could start a workflow. */
  workflowId?: string;
}

export interface AfterEvent extends EventBase {
  event: 'after';
  result: LoadResult | PipelineResult;
  /** The tables that a load was published to. Empty when there was nothing new. */
  publishedTables: string[];
  error?: undefined;
}

export interface FailureEvent extends EventBase {
  event: 'onFailure';
  error: ErrorReport;
  result?: undefined;
  publishedTables?: undefined;
}

/** A function's first argument, and a webhook's body. */
export type HookEvent = AfterEvent | FailureEvent;

export interface HookContext {
  /** Runs SQL in the warehouse, and gives its rows. An attempt has one connection to itself. */
  query<Row = Record<string, unknown>>(sql: string, values?: unknown[]): Promise<Row[]>;
  /** Aborts when the attempt has run out of time, or its worker stops. */
  signal: AbortSignal;
  /** Counted from 1. */
  attempt: number;
}

/** Fails by throwing. It is then tried again, unless the error has `nonRetryable: true`. */
export type Hook = (event: HookEvent, context: HookContext) => unknown;

export type Hooks = Record<string, Hook>;

/** The load or pipeline that an event is about. */
export interface HookSubject extends Pick<EventBase, 'table' | 'pipeline'> {
  /** Begins the `id` of each of its events. */
  id: string;
  /** The warehouse that `query` reaches. */
  connection: string;
}

/** The activity. Its first argument is what a step's log lines name. */
export interface HookSteps {
  callHook(ref: { loadId?: string; connection: string }, event: HookEvent): Promise<void>;
}
