/** Every code is stable: programs may branch on it. `docs/errors.md` explains each. */
export const errorKinds = {
  INVALID_SPEC: 'usage',
  INVALID_USAGE: 'usage',
  INVALID_SETTING: 'usage',
  UNKNOWN_CONNECTION: 'usage',
  UNKNOWN_TRANSFORM: 'usage',
  UNKNOWN_HOOK: 'usage',

  NO_FILES: 'terminal',
  SOURCE_FORBIDDEN: 'terminal',
  SOURCE_UNREADABLE: 'terminal',
  FILE_CHANGED: 'terminal',
  DUPLICATE_FILE: 'terminal',
  BAD_FILE: 'terminal',
  BAD_ROW: 'terminal',
  BAD_VALUE: 'terminal',
  AMBIGUOUS_VALUE: 'terminal',
  TRANSFORM_FAILED: 'terminal',
  HOOK_FAILED: 'terminal',
  TOO_MANY_REJECTS: 'terminal',
  WARNING_REFUSED: 'terminal',
  EXPECTATION_FAILED: 'terminal',
  SIDES_DIFFER: 'terminal',
  LIMIT_EXCEEDED: 'terminal',

  COLUMN_MISMATCH: 'terminal',
  BAD_TABLE: 'terminal',
  BAD_KEY: 'terminal',
  BAD_CURSOR: 'terminal',
  KEY_OVERFLOW: 'terminal',
  PERMISSION_DENIED: 'terminal',
  CONSTRAINT_VIOLATION: 'terminal',
  ROWS_ALTERED: 'terminal',
  DATABASE_ERROR: 'terminal',
  LEDGER_VERSION: 'terminal',

  IDEMPOTENCY_CONFLICT: 'terminal',
  SUPERSEDED: 'terminal',
  DUPLICATE_MEMBER: 'terminal',
  TOO_MANY_CLOSED: 'terminal',
  TOO_MANY_DELETED: 'terminal',
  MISSING_MEMBER: 'terminal',
  AMBIGUOUS_MEMBER: 'terminal',
  CANCELLED: 'terminal',
  NO_ROWS: 'terminal',
  KEYS_IN_USE: 'terminal',
  CANNOT_UNDO: 'terminal',
  CANNOT_REKEY: 'terminal',
  ABANDONED: 'terminal',
  PLAN_UNSTABLE: 'terminal',
  OUTCOME_UNKNOWN: 'terminal',
  LOAD_NOT_FOUND: 'terminal',
  KEY_NOT_FOUND: 'terminal',
  ALREADY_PUBLISHED: 'terminal',
  SCHEDULE_NOT_FOUND: 'terminal',
  SCHEDULE_EXISTS: 'terminal',
  STACK_FAILED: 'terminal',
  INTERNAL: 'terminal',

  DATABASE_UNAVAILABLE: 'transient',
  TEMPORAL_UNAVAILABLE: 'transient',
  SOURCE_UNAVAILABLE: 'transient',
  TABLE_BUSY: 'transient',
  WORKER_LOST: 'transient',
} as const;

export type ErrorCode = keyof typeof errorKinds;

export interface ErrorPlace {
  file?: string;
  /** Counted from 1, as an editor does. */
  line?: number;
  /** The record's position in its file, from 1, where lines mean nothing. */
  row?: number;
  column?: string;
  value?: string;
}

export interface ErrorParts {
  where?: ErrorPlace;
  /** What became of the load, such as that nothing was published. */
  outcome?: string;
  remedy?: string;
  loadId?: string;
  /** How long a server has asked to be left alone. */
  retryAfterMs?: number;
}

/** An error as it crosses JSON: in a Temporal failure, the ledger and `--json` output. */
export interface ErrorReport extends ErrorPlace, Omit<ErrorParts, 'where'> {
  code: ErrorCode;
  message: string;
  problem: string;
}

export class GapfreeError extends Error {
  override readonly name = 'GapfreeError';

  constructor(
    readonly code: ErrorCode,
    readonly problem: string,
    readonly parts: ErrorParts = {},
    options?: ErrorOptions,
  ) {
    super(compose(problem, parts), options);
  }

  static fromReport(report: ErrorReport): GapfreeError {
    const { code, message: _, problem, outcome, remedy, loadId, retryAfterMs, ...where } = report;
    return new GapfreeError(code, problem, { where, outcome, remedy, loadId, retryAfterMs });
  }

  /** Whether waiting can cure it. */
  get transient(): boolean {
    return errorKinds[this.code] === 'transient';
  }

  with(parts: ErrorParts): GapfreeError {
    return new GapfreeError(this.code, this.problem, { ...this.parts, ...parts });
  }

  toJSON(): ErrorReport {
    const { where, ...rest } = this.parts;
    return { code: this.code, message: this.message, problem: this.problem, ...where, ...rest };
  }
}

export function isErrorReport(value: unknown): value is ErrorReport {
  const report = value as Partial<ErrorReport> | null | undefined;
  return typeof report?.code === 'string' && typeof report.problem === 'string';
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function describePlace({ file, line, row, column }: ErrorPlace): string {
  return [
    file,
    line !== undefined && `line ${line}`,
    line === undefined && row !== undefined && `row ${row}`,
    column !== undefined && `column ${JSON.stringify(column)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function compose(problem: string, { where, outcome, remedy }: ErrorParts): string {
  const place = describePlace(where ?? {});
  return [place ? `${place}:\n${problem}` : problem, outcome, remedy].filter(Boolean).join('\n\n');
}
