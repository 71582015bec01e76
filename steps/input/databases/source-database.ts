import { GapfreeError } from '../../../core/errors.js';
import type { QuerySource } from '../../../core/parse-spec.js';
import type { SourceColumn } from '../../../core/records.js';
import type { Warning } from '../../../core/warnings.js';

/**
 * A database that a spec may read. `registry.ts` lists the kinds. Its own faults come out as
 * `sourceFailure`, and those of its caller as they were thrown.
 */
export interface SourceDatabase {
  readonly dialect: Dialect;
  /** Runs `work` in a transaction that cannot write, and whose queries all see the same rows. */
  snapshot<T>(work: (snapshot: Snapshot) => Promise<T>): Promise<T>;
  /**
   * Ids of the transactions that are open in this database, prepared ones included. Undefined
   * where they cannot be seen, as on a standby. Not to be called inside `snapshot`.
   */
  openTransactions(): Promise<string[] | undefined>;
  /** Those of the ids, perhaps from an earlier run, that are not known to have ended. */
  stillOpen(ids: readonly string[]): Promise<string[]>;
  close(): Promise<void>;
}

export interface Dialect {
  /** Quotes a column's name. */
  name(name: string): string;
  /** Quotes a value as a result gives it, so that it compares with a column of its type. */
  literal(value: string): string;
  /** SQL for the rows in which a result gives this column, of this type, as NULL. */
  isNull(name: string, type: string): string;
  /** Quotes a spec's `table`, which is `name` or `schema.name`. */
  table(table: string): string;
  /** A query without the semicolons and comments after it, so that it can stand in parentheses. */
  unterminated(query: string): string;
}

/** One call at a time. Each refuses a query that is not one whole SELECT. */
export interface Snapshot {
  /** A query's columns, with the types that they have in a warehouse. It reads no row. */
  columnsOf(query: string): Promise<SourceColumn[]>;
  read(query: string): Promise<QueryResult>;
  /** A column's highest value, as a result gives it. Undefined if it has none but NULL. */
  highest(query: string, column: string): Promise<string | undefined>;
  /** The server's time, as a column of this type would record it. Undefined for other types. */
  clock(type: string): Promise<string | undefined>;
}

export interface QueryResult {
  columns: SourceColumn[];
  /**
   * A `resultLine` for each row, in chunks that may end anywhere: see `formats/query-result/lines.ts`.
   * Read it to its end, or throw.
   */
  chunks: AsyncIterable<Buffer>;
  /** Valid once the chunks have been read. */
  warnings?(): Warning[];
}

export interface SourceConnection {
  /** It may hold a password. */
  url: string;
  /** The variable that holds the URL, for messages. */
  variable: string;
  signal: AbortSignal;
}

/** The SELECT that a spec's `query` or `table` stands for. */
export function queryOf(dialect: Dialect, source: QuerySource): string {
  return 'table' in source
    ? `select * from ${dialect.table(source.table)}`
    : dialect.unterminated(source.query);
}

/** Some columns of a query, or the rows that meet `where`, which is SQL in the same dialect. */
export function narrowed(
  dialect: Dialect,
  query: string,
  { columns, where }: { columns?: readonly string[]; where?: string },
): string {
  const list = columns?.map((column) => dialect.name(column)).join(', ') ?? '*';
  return `select ${list} from (\n${query}\n) as source${where ? ` where ${where}` : ''}`;
}

export function sourceFailure(
  { variable }: SourceConnection,
  problem: string,
  { transient }: { transient: boolean },
): GapfreeError {
  return new GapfreeError(
    transient ? 'SOURCE_UNAVAILABLE' : 'SOURCE_UNREADABLE',
    `The query failed. ${problem}`,
    { remedy: `A source is one SELECT that changes nothing. Check it, and ${variable}.` },
  );
}
