import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { rejectsAsCsv } from '../../cli/rejects/export-csv.js';
import { rejectColumns } from '../../core/rejects.js';

/** The export of `[header, fields]` pairs, without its four leading columns. */
async function exported(...rows) {
  async function* records() {
    for (const [header, fields] of rows) {
      yield { file: 'a.csv', line: 2, column: null, reason: 'Bad.', header, fields };
    }
  }
  let text = '';
  for await (const part of rejectsAsCsv(records)) text += part;
  return parse(text, { bom: true, relax_column_count: true }).map((row) => row.slice(4));
}

test('a column with no name is exported under the name that it was loaded as', async () => {
  expect(
    await exported([
      ['', 'a', ' '],
      ['1', '2', '3'],
    ]),
  ).toEqual([
    ['column_1', 'a', 'column_3'],
    ['1', '2', '3'],
  ]);
});

test("a ragged row stays ragged when another file's columns widen the export", async () => {
  const [header, ragged] = await exported(
    [['a'], ['1', '2']],
    [
      ['a', 'b'],
      ['3', '4'],
    ],
  );
  expect(ragged.slice(0, 2)).toEqual(['1', '2']);
  expect(ragged).not.toHaveLength(header.length);
});

test('a ragged row of an export keeps its text when it is exported again', async () => {
  const header = [...rejectColumns, 'a', 'b'];
  const [, whole, split] = await exported(
    [header, ['a.csv,2,,Bad.,1']],
    [header, ['a.csv', '2', null, 'Bad.', '1']],
  );
  expect([whole, split]).toEqual([['a.csv,2,,Bad.,1'], ['1']]);
});
