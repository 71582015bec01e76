import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';

export function urlOf(database, { user, password, base = inject('databaseUrl') } = {}) {
  const url = new URL(base);
  url.pathname = `/${database}`;
  if (user) Object.assign(url, { username: user, password });
  return url.toString();
}

export async function connect(url) {
  const client = new pg.Client({ connectionString: url });
  client.on('error', () => {});
  await client.connect();
  return client;
}

async function asAdministrator(base, sql) {
  const client = await connect(base);
  await client.query(sql).finally(() => client.end());
}

/** An empty database of the caller's own. Dates and times come back as PostgreSQL prints them. */
export async function createDatabase(base = inject('databaseUrl')) {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await asAdministrator(base, `create database ${name}`);
  const url = urlOf(name, { base });
  const timeTypes = [1082, 1083, 1114, 1184];
  const pool = new pg.Pool({
    connectionString: url,
    options: '-c TimeZone=UTC',
    types: {
      getTypeParser: (oid) => (timeTypes.includes(oid) ? String : pg.types.getTypeParser(oid)),
    },
  });
  pool.on('error', () => {});

  return {
    name,
    url,
    /** Rows as objects. */
    query: async (sql, values) => [await pool.query(sql, values)].flat().at(-1).rows,
    /** Rows as arrays. */
    rows: async (text, values) => (await pool.query({ text, values, rowMode: 'array' })).rows,
    /** The first column of the first row. */
    async value(sql, values) {
      return (await this.rows(sql, values))[0]?.[0];
    },
    /** `{column: type}`, in the table's order. */
    async types(table) {
      const sql = `select attname, format_type(atttypid, atttypmod) from pg_attribute
        where attrelid = $1::regclass and attnum > 0 and not attisdropped order by attnum`;
      return Object.fromEntries(await this.rows(sql, [table]));
    },
    async exists(table) {
      return this.value('select to_regclass($1) is not null', [table]);
    },
    async stagingTables() {
      const sql = `select relname from pg_class where relkind in ('r', 'p') and relname like 'stage\\_%'`;
      return (await this.rows(sql)).flat();
    },
    async drop() {
      await pool.end();
      await asAdministrator(base, `drop database ${name} with (force)`);
    },
  };
}
