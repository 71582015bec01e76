import type { Random } from '../random.js';
import type { Evidence, Findings, Kind, PlannedLoad, Query } from './kind.js';

/** What a writer puts in the cursor's column. It takes the value before it commits. */
const stamps = [
  { type: 'timestamptz', value: () => 'now()' },
  { type: 'timestamptz', value: () => `date_trunc('second', now())` },
  { type: 'bigint', value: (source: string) => `nextval('${source}_n_seq')` },
];

interface Feed {
  table: string;
  source: string;
  stamp: string;
  merges: boolean;
  lastLoad: PlannedLoad;
}

/** Rival loads with one cursor, from a table whose writers tie and commit out of order. */
export const cursor: Kind = {
  name: 'cursor',
  weight: 2,
  generate(random, table) {
    const source = `public.${table}_source`;
    const { type, value } = random.pick(stamps);
    const merges = random.chance(0.5);
    const newLoad = (): PlannedLoad => ({
      spec: {
        table,
        key: 'id',
        // Without n, an append reads many rows that are alike in every column.
        source: { connection: 'shop', query: `select code, town, at from ${source}`, cursor: 'at' },
        partitionBytes: random.pick([300, 100_000, 100_000]),
        ...(merges && {
          mode: 'merge',
          merge: { naturalKey: 'code', onAbsent: 'delete', maxDeleted: '100%' },
        }),
      },
    });
    const feed = { table, source, stamp: value(source), merges, lastLoad: newLoad() };
    return {
      setUp: random.pick([
        undefined,
        `create table if not exists ${table} (id bigint primary key, code text, town text, at ${type})`,
      ]),
      files: new Map(),
      waves: Array.from({ length: random.int(2, 3) }, () =>
        Array.from({ length: random.int(1, 3) }, newLoad),
      ),
      liveSource: {
        table: source,
        setUp: `create table if not exists ${source} (n bigserial primary key,
                  code text ${merges ? 'unique' : ''}, town text, at ${type} not null);
                insert into ${source} (code, town, at) values ('first', 'Oslo', ${feed.stamp})
                on conflict do nothing`,
        writers: [
          [0, 0.05, 0.2],
          [0.3, 1, 2, 8],
        ].map((delays) => Array.from({ length: 25 }, () => transaction(random, feed, delays))),
        lastLoad: feed.lastLoad,
      },
      outsideWrites: [],
      read: `select count(*), count(distinct code) as codes, max(id) from ${table}`,
      audit: (query, evidence) => audit(query, evidence, feed),
    };
  },
};

/** Writes, lingers for one of `delays` seconds, and mostly commits. */
function transaction(random: Random, { source, stamp, merges }: Feed, delays: number[]): string {
  const code = (): string => `'m${random.int(1, merges ? 40 : 2)}'`;
  const write = (): string =>
    merges && random.chance(0.25)
      ? `delete from ${source} where code = ${code()}`
      : `insert into ${source} (code, town, at)
         values (${code()}, 't${random.int(1, merges ? 1000 : 2)}', ${stamp})
         ${merges ? 'on conflict (code) do update set town = excluded.town, at = excluded.at' : ''}`;
  const pause = `select pg_sleep(${random.pick(delays)})`;
  const statements = Array.from({ length: random.int(1, 4) }, write);
  statements.splice(random.int(0, statements.length), 0, pause);
  if (random.chance(0.1)) statements.push('select 1 / 0');
  return statements.join(';');
}

async function audit(query: Query, { published, reads }: Evidence, feed: Feed): Promise<Findings> {
  const { table, source, merges, lastLoad } = feed;
  const [{ found }] = await query('select to_regclass($1) as found', [table]);
  if (!found) return { violations: ['no load made the table'], rows: 0, holes: 0 };
  const violations: string[] = [];
  const compare = async (what: string, one: string, other: string): Promise<void> => {
    const rows = await query(`select (code, town, at)::text as row from ${one}
      except all select (code, town, at)::text from ${other}`);
    if (rows.length > 0) violations.push(`${what}: ${rows.length}, such as ${rows[0].row}`);
  };
  // A table that a fault dropped never saw the last load, and so lags behind its source.
  const caughtUp = published.some(({ load }) => load === lastLoad);
  if (caughtUp) await compare('lost rows', source, table);
  if (caughtUp || !merges) await compare('doubled or stale rows', table, source);

  const [now] = await query(
    `select count(*), count(distinct code) as codes, max(id) from ${table}`,
  );
  for (const { count, codes, max } of [...reads, now]) {
    if (count !== (merges ? codes : (max ?? '0'))) {
      violations.push(`gap or duplicate: ${count} rows of ${codes} codes, up to key ${max}`);
    }
  }
  const claimed = published.reduce(
    (sum, { result }) => sum + result.rows.inserted - (result.rowsRemoved ?? 0),
    0,
  );
  if (claimed !== Number(now.count)) {
    violations.push(`wrong counts: the results add up to ${claimed} rows, not ${now.count}`);
  }
  return { violations, rows: Number(now.count), holes: 0 };
}
