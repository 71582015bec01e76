import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { column, loadValues } from '../unit/columns/helpers.js';
import { momentLike, numberLike, valueCases } from '../unit/columns/value-cases.js';

const client = new pg.Client({ connectionString: inject('databaseUrl') });

beforeAll(async () => {
  await client.connect();
  await client.query("SET TimeZone = 'UTC'; SET DateStyle = 'ISO'");
});
afterAll(() => client.end());

/** COPYs the values into a column of this type, and returns those that the encoder refused. */
async function store(type: string, values: string[]) {
  await client.query('DROP TABLE IF EXISTS pg_temp.stored');
  await client.query(`CREATE TEMP TABLE stored (sk bigint, v ${type})`);
  const { text, bad } = loadValues(values, column('v', type));
  await pipeline(Readable.from([text]), client.query(copyFrom('COPY stored FROM STDIN')));
  const rows = new Set(bad.map(({ row }) => row));
  return {
    accepted: values.filter((_, row) => !rows.has(row)),
    refused: values.filter((_, row) => rows.has(row)),
  };
}

async function shown() {
  const { rows } = await client.query('SELECT v::text FROM stored ORDER BY sk');
  return rows.map(({ v }) => v);
}

test.each(Object.entries(valueCases))('PostgreSQL stores what fits %s', async (type, { fits }) => {
  const pairs = fits.map((entry) => (typeof entry === 'string' ? [entry, entry] : entry));
  await store(
    type,
    pairs.map(([written]) => written),
  );
  expect(await shown()).toEqual(pairs.map(([, stored]) => stored));
});

/** For each value, whether PostgreSQL takes it as `type` and keeps what it has as `exact`. */
async function survive(values: string[], type: string, exact: string) {
  await client.query(`
    CREATE OR REPLACE FUNCTION pg_temp.survives(v text) RETURNS boolean LANGUAGE plpgsql AS $$
    BEGIN RETURN v::${exact}::${type}::${exact} = v::${exact};
    EXCEPTION WHEN data_exception THEN RETURN false; END $$`);
  const { rows } = await client.query(
    'SELECT v FROM unnest($1::text[]) v WHERE pg_temp.survives(v)',
    [values],
  );
  return rows.map(({ v }) => v);
}

async function changed(accepted: string[], exact: string) {
  const { rows } = await client.query(
    `SELECT written FROM unnest($1::text[]) WITH ORDINALITY given (written, sk)
     LEFT JOIN stored USING (sk) WHERE v::${exact} IS DISTINCT FROM written::${exact}`,
    [accepted],
  );
  return rows;
}

const numbers = fc.sample(numberLike, { seed: 1, numRuns: 3000 }).filter(Boolean);
const moments = fc.sample(momentLike, { seed: 1, numRuns: 3000 });

test.each(['smallint', 'integer', 'bigint', 'numeric', 'numeric(10,2)', 'numeric(2,-3)'])(
  '%s takes exactly the numbers that it can hold',
  async (type) => {
    const { accepted, refused } = await store(type, numbers);
    expect(accepted.length).toBeGreaterThan(50);
    expect(await changed(accepted, 'numeric')).toEqual([]);
    expect(await survive(refused, type, 'numeric')).toEqual([]);
  },
);

test.each(['date', 'timestamp(2) without time zone', 'timestamp with time zone'])(
  '%s changes no moment that it takes',
  async (type) => {
    const { accepted } = await store(type, moments);
    expect(accepted.length).toBeGreaterThan(50);
    expect(await changed(accepted, 'timestamptz')).toEqual([]);
  },
);

test.each([
  ['real', fc.float({ noNaN: true })],
  ['double precision', fc.double({ noNaN: true })],
])('%s takes back every value that PostgreSQL prints', async (type, floats) => {
  const { rows } = await client.query(`SELECT v::${type}::text FROM unnest($1::text[]) v`, [
    fc.sample(floats, { seed: 1, numRuns: 5000 }).map(String),
  ]);
  const printed = rows.map(({ v }) => v);
  expect((await store(type, printed)).refused).toEqual([]);
  expect(await shown()).toEqual(printed);
});

test.each(['postgres', 'postgres_verbose', 'sql_standard', 'iso_8601'])(
  'intervals that PostgreSQL prints as %s come back the same',
  async (style) => {
    const count = (max: number) => fc.oneof(fc.constant(0), fc.integer({ min: -max, max }));
    const spans = fc
      .sample(fc.tuple(count(40), count(400), count(2e9)), { seed: 1, numRuns: 500 })
      .map(([months, days, time]) => `P${months}M${days}DT${(time / 1e4).toFixed(4)}S`);
    await client.query(`SET IntervalStyle = ${style}`);
    const { rows } = await client.query('SELECT v::interval::text FROM unnest($1::text[]) v', [
      spans,
    ]);
    const { accepted, refused } = await store(
      'interval',
      rows.map(({ v }) => v),
    );
    const back = await shown();
    await client.query('RESET IntervalStyle');
    expect(back).toEqual(accepted);
    // Other programs mean by this that only the days are negative.
    expect(refused.filter((text) => !/^-\d+ \d+:/.test(text))).toEqual([]);
  },
);

test('arrays of any text come back the same, from JSON and from PostgreSQL', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'aé {}[],"\\\t\n', 'NULL'), maxLength: 4 });
  const lists = fc.sample(fc.array(fc.option(text), { maxLength: 4 }), { seed: 1, numRuns: 500 });
  await store(
    'text[]',
    lists.map((list) => JSON.stringify(list)),
  );
  const arrays = async () => (await client.query('SELECT v FROM stored ORDER BY sk')).rows;
  expect(await arrays()).toEqual(lists.map((v) => ({ v })));
  await store('text[]', await shown());
  expect(await arrays()).toEqual(lists.map((v) => ({ v })));
});
