import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';

/** The records of some CSV files in order, by csv-parse. It shares no code with the loader. */
export function recordsOf(paths) {
  const options = { from_line: 2, bom: true, skip_empty_lines: true };
  return paths.flatMap((path) => parse(readFileSync(path), options));
}

/** The table holds exactly these files' records, with consecutive keys in source order. */
export async function audit(db, table, paths, { firstKey = 1n } = {}) {
  const expected = recordsOf(paths).map((record, at) => [String(firstKey + BigInt(at)), ...record]);
  const columns = Object.keys(await db.types(table)).map((name) => `coalesce("${name}"::text, '')`);
  const rows = await db.rows(`select ${columns} from ${table} t order by t`);
  expect(rows.length).toBe(expected.length);
  const wrong = expected.findIndex((row, at) => row.join('\0') !== rows[at].join('\0'));
  expect(rows[wrong]).toEqual(expected[wrong]);
}

/** CSV text with a header and `rows` records that say where they came from. */
export function numberedCsv(label, rows) {
  const record = (_, at) =>
    `${label},${at + 1},${at % 7 === 3 ? '"two\nlines, quoted"' : 'plain'}\n`;
  return `batch,n,memo\n${Array.from({ length: rows }, record).join('')}`;
}
