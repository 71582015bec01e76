import { expect, test } from 'vitest';
import { limits } from '../../core/limits.js';
import { useSteps } from '../support/steps.js';

const bench = useSteps();

const rowsOf = (length) => Array.from({ length }, (_, at) => ({ [`k${at}`]: at + 1 }));
const linesOf = (length) => rowsOf(length).map((row) => JSON.stringify(row));

/** Each gives a source in which every record has a column of its own. */
const sources = {
  'JSON Lines': (length) => bench.write('a.jsonl', linesOf(length).join('\n')),
  'a JSON array': (length) => bench.write('a.json', JSON.stringify(rowsOf(length))),
  'inline rows': (length) => ({ rows: rowsOf(length) }),
  'CSV and JSON files'(length) {
    for (const [at, line] of linesOf(length).entries()) {
      const name = `drop/${String(at).padStart(4, '0')}`;
      if (at % 2) bench.write(`${name}.jsonl`, line);
      else bench.write(`${name}.csv`, `k${at}\n${at + 1}\n`);
    }
    return 'drop';
  },
};

test.each([
  ['JSON Lines', 1500],
  ['CSV and JSON files', 200],
])('%s with a new column in every record load', async (kind, length) => {
  await bench.load({ source: sources[kind](length), table: 't', key: 'sk', newColumns: 'add' });
  const columns = rowsOf(length).flatMap(Object.keys);
  expect(
    await bench.db.query(
      `select count(*)::int as whole from t
       where array_position(array[${columns}], sk) = sk and array_remove(array[${columns}], null) = array[sk]`,
    ),
  ).toEqual([{ whole: length }]);
});

test.each(['JSON Lines', 'a JSON array', 'inline rows'])(
  'too many keys in %s are refused',
  async (kind) => {
    const source = sources[kind](limits.columns + 1);
    expect(await bench.failure({ source, table: 't', newColumns: 'add' })).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      problem: expect.stringContaining('1,598'),
    });
  },
);
