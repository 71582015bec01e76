import type { SourceColumn } from '../../../../core/records.js';
import { excerpt } from '../../../../core/text.js';
import { type Warning, warning } from '../../../../core/warnings.js';
import { linesOf, valuesOf } from '../../../../formats/query-result/lines.js';
import {
  narrowed,
  type QueryResult,
  type Snapshot,
  type SourceConnection,
  sourceFailure,
} from '../source-database.js';
import { beginsAsQuery, dialect } from './dialect.js';
import { RowSpeller } from './row-speller.js';
import type { MysqlSession } from './session.js';

/** A frozen worker lets go of its snapshot after this long. */
const frozenSeconds = 300;

const beginning = [
  'set names utf8mb4',
  // The server's own limits would cut a result or a GROUP_CONCAT short, and call that a success.
  `set @server_zone = @@time_zone, time_zone = '+00:00',
     sql_select_limit = 18446744073709551615, group_concat_max_len = 1073741824,
     net_write_timeout = ${frozenSeconds}, wait_timeout = ${frozenSeconds}`,
  'set session transaction isolation level repeatable read, read only',
  'start transaction with consistent snapshot',
];

/** Whole seconds, since a column may drop the fraction of a time that is still to come. */
const localTime = `convert_tz(now(), '+00:00', @server_zone)`;
const clocks: Record<string, string | undefined> = {
  'timestamp with time zone': `concat(now(), '+00')`,
  'timestamp without time zone': localTime,
  date: `date(${localTime})`,
};

export class MysqlSnapshot implements Snapshot {
  private constructor(
    private readonly session: MysqlSession,
    private readonly connection: SourceConnection,
  ) {}

  static async begin(session: MysqlSession, connection: SourceConnection): Promise<MysqlSnapshot> {
    for (const statement of beginning) await session.run(statement);
    return new MysqlSnapshot(session, connection);
  }

  async columnsOf(query: string): Promise<SourceColumn[]> {
    const refusal = (problem: string): Error =>
      sourceFailure(this.connection, problem, { transient: false });
    if (!beginsAsQuery(query)) throw refusal('It does not begin with SELECT or WITH.');
    const { columns, parameters } = await this.session.prepare(query);
    // Even a read-only transaction allows SELECT … INTO OUTFILE.
    if (columns.length === 0) throw refusal('It returns no columns, as when it has INTO.');
    if (parameters.length > 0) throw refusal('It has a ?, for which there is no value.');
    return new RowSpeller(columns).columns;
  }

  async read(query: string): Promise<QueryResult> {
    await this.columnsOf(query);
    const { session } = this;
    const { speller, rows } = await session.stream(query);
    const warnings: Warning[] = [];
    async function* chunks(): AsyncIterable<Buffer> {
      yield* rows;
      warnings.push(...speller.warnings(), ...(await serverWarnings(session)));
    }
    return { columns: speller.columns, chunks: chunks(), warnings: () => warnings };
  }

  async highest(query: string, column: string): Promise<string | undefined> {
    const where = `${dialect.name(column)} is not null`;
    const values = narrowed(dialect, query, { columns: [column], where });
    const { chunks } = await this.read(`${values} order by 1 desc limit 1`);
    let highest: string | null = null;
    for await (const [line] of linesOf(chunks)) [highest] = valuesOf(line);
    return highest ?? undefined;
  }

  /** A DATETIME gets the time in the server's zone from `now()`. */
  async clock(type: string): Promise<string | undefined> {
    const clock = clocks[type];
    if (!clock) return undefined;
    const [{ time }] = await this.session.run<{ time: string }>(`select ${clock} as time`);
    return time;
  }
}

/** Where PostgreSQL would fail, MySQL gives NULL, 0 or a shortened value, and only warns. */
async function serverWarnings(session: MysqlSession): Promise<Warning[]> {
  const told = await session.run<{ Level: string; Message: string }>('show warnings');
  const first = told.find(({ Level }) => Level !== 'Note');
  if (!first) return [];
  const message = `The source database warned of the query, so some values may not be what it means: ${excerpt(first.Message)}`;
  return [warning('QUERY_WARNING', message)];
}
