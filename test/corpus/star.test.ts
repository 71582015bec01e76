import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { runCli } from '../support/run-cli.js';
import { useSteps } from '../support/steps.js';

const data = process.env.GAPFREE_TEST_DATA;
const { sp500, flights } = JSON.parse(readFileSync(join(data, 'expected.json'), 'utf8'));
const loader = useSteps();

const snapshot = (path, table, dimension = {}) => ({
  source: join(data, path),
  table,
  mode: 'dimension',
  dimension: { naturalKey: ['Symbol'], ...dimension },
});
const type2 = { history: 'all', onAbsent: 'close', effectiveAt: { fromFileName: true } };
const contents = (table) => loader.db.rows(`select t::text from ${table} t order by sk`);

async function expectKeys(table, total) {
  const keys = `select count(*)::int, min(sk)::int, max(sk)::int from ${table}`;
  expect(await loader.db.rows(keys)).toEqual([[total, 1, total]]);
}

async function expectVerified(table) {
  const env = { DATABASE_URL: loader.db.url, TEMPORAL_ADDRESS: inject('temporalAddress') };
  const { code, stdout } = await runCli(['verify', table], { env });
  expect(code, stdout).toBe(0);
}

test('the S&P 500 has the same history, loaded one by one or as a folder', async () => {
  const { db } = loader;
  for (const { file, read, unchanged, totalRows, currentRows, ...counts } of sp500.type2) {
    const { rows, dimension } = await loader.load(snapshot(file, 'singly', type2));
    expect(dimension, file).toEqual(counts);
    expect(rows, file).toMatchObject({ read, unchanged, inserted: counts.rowsAdded, updated: 0 });
    await expectKeys('singly', totalRows);
    const current = await db.rows('select count(*)::int from singly where is_current');
    expect(current).toEqual([[currentRows]]);
  }
  const versions = await db.rows('select symbol, count(*)::int from singly group by symbol');
  expect(Object.fromEntries(versions)).toMatchObject(sp500.type2Versions);
  const history = await contents('singly');

  const { dimension } = await loader.load(snapshot('sp500', 'together', type2));
  for (const name of ['new', 'returned', 'changed', 'closed', 'rowsAdded']) {
    expect(dimension[name], name).toBe(sp500.type2.reduce((sum, step) => sum + step[name], 0));
  }
  expect(await contents('together')).toEqual(history);

  for (const table of ['singly', 'together']) {
    for (const path of ['sp500', sp500.type2[1].file]) {
      expect((await loader.load(snapshot(path, table, type2))).status).toBe('no-op');
    }
    expect(await contents(table)).toEqual(history);
    await expectVerified(table);
  }
});

test('the S&P 500 is upserted without history', async () => {
  for (const { file, read, changed, unchanged, totalRows, new: added } of sp500.type1) {
    const { rows, dimension } = await loader.load(snapshot(file, 'latest'));
    expect(rows, file).toMatchObject({ read, inserted: added, updated: changed, unchanged });
    expect(dimension, file).toMatchObject({ new: added, changed, closed: 0 });
    await expectKeys('latest', totalRows);
  }
  await expectVerified('latest');
});

test('the flights star loads with one command', async () => {
  const { cwd, db, run } = await cliProject();
  const source = (table) => ({ files: join(data, 'flights', `${table}.csv`), nulls: ['NA'] });
  const dimension = (table, naturalKey) => ({
    source: source(table),
    table,
    mode: 'dimension',
    dimension: { naturalKey: [naturalKey] },
  });
  const specs = [
    dimension('airlines', 'carrier'),
    dimension('airports', 'faa'),
    dimension('planes', 'tailnum'),
    {
      source: source('flights'),
      table: 'flights',
      lookups: [
        { column: 'airline_sk', dimension: 'airlines', match: { carrier: 'carrier' } },
        { column: 'origin_sk', dimension: 'airports', match: { faa: 'origin' } },
        { column: 'dest_sk', dimension: 'airports', match: { faa: 'dest' }, onMissing: 'infer' },
        {
          column: 'plane_sk',
          dimension: 'planes',
          match: { tailnum: 'tailnum' },
          onMissing: 'unknown',
        },
      ],
    },
  ];
  writeFileSync(join(cwd, 'star.json'), JSON.stringify(specs));
  const { json } = await run(['load', '--spec', 'star.json', '--json']);
  expect(json.error).toBeUndefined();

  const { destWithoutAirport: dest, tailnumWithoutPlane: plane } = flights;
  const lookup = (column, missing, inferred) => ({
    column,
    matched: flights.rows - missing,
    missing,
    inferred,
  });
  expect(json.loads[3].lookups).toEqual([
    lookup('airline_sk', 0, 0),
    lookup('origin_sk', 0, 0),
    lookup('dest_sk', dest.rows, dest.distinct),
    lookup('plane_sk', plane.rows, 0),
  ]);

  const rows = async (text) => (await db.query({ text, rowMode: 'array' })).rows;
  const inferred = await rows(`select faa, count(*)::int from flights
    join airports a on a.sk = dest_sk where a.name is null group by faa`);
  expect(Object.fromEntries(inferred)).toEqual(dest.codes);
  const unknown = await rows(`select count(*)::int, (count(*) filter (where p.sk = -1))::int
    from flights join planes p on p.sk = plane_sk`);
  expect(unknown).toEqual([[flights.rows, plane.rows]]);
  const busiest = await db.query(`select name, count(*)::int as flights from flights
    join airlines a on a.sk = airline_sk group by name order by 2 desc limit 3`);
  expect(busiest.rows).toEqual(flights.topAirlines);

  for (const { table } of specs) {
    const { code, stdout } = await run(['verify', table]);
    expect(code, stdout).toBe(0);
  }
});
