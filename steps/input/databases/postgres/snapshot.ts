import type pg from 'pg';
import { GapfreeError } from '../../../../core/errors.js';
import type { SourceColumn } from '../../../../core/records.js';
import type { Session } from '../../../../warehouse/session.js';
import { narrowed, type QueryResult, type Snapshot } from '../source-database.js';
import { dialect } from './dialect.js';
import { readerName } from './open-transactions.js';

/** What the server or the role has set, before `begin` changes it. */
interface Defaults {
  timeZone: string;
  timeoutMs: number;
}

/** A frozen worker lets go of its snapshot after this long. */
const frozen = '5min';

export class PostgresSnapshot implements Snapshot {
  private constructor(
    private readonly tx: Session,
    private readonly defaults: Defaults,
    private readonly blame: (error: unknown) => never,
  ) {}

  /** `blame` throws a fault of the server's as the source's. */
  static async begin(tx: Session, blame: (error: unknown) => never): Promise<PostgresSnapshot> {
    // Parallel and synchronised scans would give the rows of one table in a new order each time.
    const [defaults] = await tx.query<Defaults>(`
      set transaction read only;
      set local application_name = '${readerName}';
      set local row_security = on;
      set local statement_timeout to default;
      set local idle_in_transaction_session_timeout = '${frozen}';
      set local tcp_user_timeout = '${frozen}';
      set local max_parallel_workers_per_gather = 0;
      set local synchronize_seqscans = off;
      set local DateStyle = 'ISO, YMD';
      set local IntervalStyle = iso_8601;
      set local extra_float_digits = 3;
      set local bytea_output = hex;
      select current_setting('TimeZone') as "timeZone",
        extract(epoch from current_setting('statement_timeout')::interval)::float8 * 1000 as "timeoutMs"`);
    await tx.execute(`set local TimeZone = 'UTC'`);
    return new PostgresSnapshot(tx, defaults, blame);
  }

  columnsOf(query: string): Promise<SourceColumn[]> {
    return this.fieldsOf(query)
      .then((fields) => describe(this.tx, fields))
      .catch(this.blame);
  }

  async read(query: string): Promise<QueryResult> {
    // Once the server has taken it for one whole query, it cannot close the parenthesis of the COPY.
    const columns = await this.columnsOf(query);
    return { columns, chunks: this.copy(query) };
  }

  async highest(query: string, column: string): Promise<string | undefined> {
    const name = dialect.name(column);
    const values = narrowed(dialect, query, { columns: [column], where: `${name} is not null` });
    const { rows } = await this.tx.runAsText(`${values} order by 1 desc limit 1`).catch(this.blame);
    return rows[0]?.[0] ?? undefined;
  }

  /** A column without a zone gets the time in the server's zone from `now()`. */
  async clock(type: string): Promise<string | undefined> {
    const local = `(now() at time zone ${dialect.literal(this.defaults.timeZone)})`;
    const times: Record<string, string | undefined> = {
      'timestamp with time zone': 'now()',
      'timestamp without time zone': local,
      date: `${local}::date`,
    };
    const time = times[type.replace(/\(\d\)/, '')];
    if (!time) return undefined;
    const { rows } = await this.tx.runAsText(`select ${time}`).catch(this.blame);
    return rows[0][0] ?? undefined;
  }

  /** A table that was truncated, rewritten or swapped after the snapshot began looks empty in it. */
  async assertWhole(): Promise<void> {
    const [changed] = await this.tx.query<{ name: string }>(`
      select relation::regclass::text as name
      from pg_catalog.pg_locks left join pg_catalog.pg_class on oid = relation
      where pid = pg_backend_pid() and locktype = 'relation'
        and (oid is null or relkind in ('r', 'm') and relfilenode not in (0, pg_relation_filenode(oid)))`);
    if (!changed) return;
    throw new GapfreeError('SOURCE_UNAVAILABLE', `${changed.name} was rewritten as it began.`);
  }

  /** A cursor takes only a query, and `runAsText` only one statement. */
  private async fieldsOf(query: string): Promise<pg.FieldDef[]> {
    await this.tx.runAsText(`declare source no scroll cursor for ${query}`);
    const { fields } = await this.tx.runAsText('fetch 0 from source');
    await this.tx.execute('close source');
    return fields;
  }

  /** A large result outlasts any `statement_timeout`, which therefore bounds each wait for rows. */
  private async *copy(query: string): AsyncIterable<Buffer> {
    const { tx, defaults } = this;
    try {
      await tx.execute('set local statement_timeout = 0');
      yield* tx.copyOut(`copy (\n${query}\n) to stdout (encoding 'UTF8')`, defaults.timeoutMs);
      await tx.execute('set local statement_timeout to default');
    } catch (error) {
      this.blame(error);
    }
  }
}

/** Only built-in types are sure to exist in the warehouse. The others arrive as text. */
function describe(tx: Session, fields: pg.FieldDef[]): Promise<SourceColumn[]> {
  return tx.query(
    `select name, case when typnamespace = 'pg_catalog'::regnamespace and typtype in ('b', 'r', 'm')
                        and typname !~ '^_?(reg|pg_|record)'
                       then pg_catalog.format_type(type, modifier) else 'text' end as type
     from unnest($1::text[], $2::oid[], $3::integer[]) with ordinality field (name, type, modifier, at)
     join pg_catalog.pg_type on oid = type order by at`,
    [
      fields.map((field) => field.name),
      fields.map((field) => field.dataTypeID),
      fields.map((field) => field.dataTypeModifier),
    ],
  );
}
