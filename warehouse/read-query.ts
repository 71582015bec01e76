import type pg from 'pg';
import type { SourceColumn } from '../core/records.js';
import type { Session } from './session.js';

export interface QueryResult {
  columns: SourceColumn[];
  pages: AsyncIterable<(string | null)[][]>;
}

const pageCharacters = 1024 * 1024;

/** Opens a user's query in a transaction that cannot write. A cursor has one snapshot. */
export async function readQuery(tx: Session, query: string): Promise<QueryResult> {
  await tx.execute(`
    set transaction read only;
    set local row_security = on;
    set local statement_timeout to default;
    set local idle_in_transaction_session_timeout = '5min';
    set local cursor_tuple_fraction = 1;
    set local synchronize_seqscans = off;
    set local DateStyle = 'ISO, YMD';
    set local IntervalStyle = iso_8601;
    set local TimeZone = 'UTC';
    set local extra_float_digits = 3;
    set local bytea_output = hex`);
  // A cursor takes only a query, and runAsText only one statement.
  await tx.runAsText(`declare source no scroll cursor for ${query}`);
  const first = await tx.runAsText('fetch 1 from source');

  async function* pages(): QueryResult['pages'] {
    for (let { rows } = first; rows.length > 0; ) {
      yield rows;
      const size = rows.reduce(
        (total, row) => row.reduce((sum, v) => sum + 8 + (v?.length ?? 0), total),
        1,
      );
      const next = Math.min(4 * rows.length, Math.ceil((pageCharacters * rows.length) / size));
      ({ rows } = await tx.runAsText(`fetch ${next} from source`));
    }
  }
  return { columns: await describe(tx, first.fields), pages: pages() };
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
