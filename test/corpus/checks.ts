import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import pg from 'pg';
import { expect } from 'vitest';
import { snakeCase } from '../../columns/names.js';

const numberTypes = /^(smallint|integer|bigint|numeric|real|double)/;

/** Holds a loaded table against one check of expected.json. A check of an unknown kind fails. */
export async function applyCheck(db, table, check) {
  const name = snakeCase(check.column);
  const type = (await db.types(table))[name];
  const label = `${JSON.stringify(check)} on ${type}`;
  expect(type, label).toBeDefined();
  const column = pg.escapeIdentifier(name);
  const isNumber = numberTypes.test(type);
  const select = (sql, values?) => db.value(`select ${sql} from ${table}`, values);
  const inRow = (sql) => db.value(`select ${sql} from ${table} where sk = ${check.row}`);
  const count = (condition, values?) => select(`count(*) filter (where ${condition})::int`, values);
  const cast = (text) => db.value(`select $1::${type}::text`, [text]);

  const kinds = {
    // Only floats may be spelled another way: a cast would hide a lost leading zero.
    value: async () => [
      await inRow(`${column}::text`),
      /^(real|double)/.test(type) ? await cast(check.value) : check.value,
    ],
    hex: async () => [await inRow(`encode(${column}, 'hex')`), check.hex],
    json: async () => [await inRow(`to_jsonb(${column})`), check.json],
    sum: async () => [
      await select(`trim_scale(sum(${column})::numeric)`),
      await db.value('select trim_scale($1)', [check.sum]),
    ],
    nulls: async () => [await count(`${column} is null`), check.nulls],
    distinct: async () => [await select(`count(distinct ${column})::int`), check.distinct],
    // NA is a value in text, and NULL in numbers.
    equals: async () => [
      isNumber && check.equals === 'NA'
        ? await count(`${column} is null`)
        : await count(`${column}::text = $1`, [check.equals]),
      check.count,
    ],
    matches: async () => [await count(`${column}::text ~ $1`, [check.matches]), check.count],
  };
  const kind = Object.keys(kinds).find((key) => key in check);
  expect(kind, label).toBeDefined();
  const [actual, expected] = await kinds[kind]();
  expect(actual, label).toEqual(expected);
}

/** `allValues`: a CSV file with every value of the table. */
export async function checkAllValues(db, table, file) {
  const columns = Object.keys(await db.types(table)).filter((name) => name !== 'sk');
  const values = columns.map((name) => `coalesce(${pg.escapeIdentifier(name)}::text, '')`);
  const rows = await db.rows(`select ${values} from ${table} order by sk`);
  expect(rows).toEqual(parse(readFileSync(file), { from: 2 }));
}

/** `epochMicroseconds`: every value of the table's one timestamp column. */
export async function checkEpochs(db, table, expected) {
  const [name] = Object.keys(await db.types(table)).filter((column) => column !== 'sk');
  const epoch = `(extract(epoch from ${pg.escapeIdentifier(name)}) * 1000000)::bigint`;
  expect((await db.rows(`select ${epoch} from ${table} order by sk`)).flat()).toEqual(expected);
}
