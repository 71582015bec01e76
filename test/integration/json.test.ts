import { expect, test } from 'vitest';
import { mostStrays } from '../../columns/column-traits.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();

test('nested values, alone or among scalars, become jsonb', async () => {
  const rows = [
    { id: '007', mixed: 'a "b"', tags: ['x\\y'] },
    { mixed: 1.5, day: '2031-02-03' },
    { mixed: { deep: [true] }, id: 'NULL' },
    { mixed: '' },
  ];
  await loader.load({ source: { rows }, table: 'nested' });
  expect(await loader.db.rows('select id, mixed, tags, day::text from nested order by sk')).toEqual(
    [
      ['007', 'a "b"', ['x\\y'], null],
      [null, 1.5, null, '2031-02-03'],
      ['NULL', { deep: [true] }, null, null],
      [null, '', null, null],
    ],
  );
  expect(await loader.db.types('nested')).toMatchObject({ mixed: 'jsonb', day: 'date' });
});

test('one nested value after much text makes jsonb, and a last key makes a column', async () => {
  const count = 2 * mostStrays;
  const rows = [...Array(count).fill({ v: 'x' }), { v: [1], late: true }];
  await loader.load({ source: { rows }, table: 'late' });
  const sql = 'select v, late, count(*)::int from late group by 1, 2 order by 3';
  expect(await loader.db.rows(sql)).toEqual([
    [[1], true, 1],
    ['x', null, count],
  ]);
});

test('rows that are all flawed fail the load at the first, which is line 1', async () => {
  const failure = await loader.failure({ source: { rows: [{ '\0': 1 }] }, table: 'flawed' });
  expect(failure.message).toMatch(/line 1\b.*\\u0000/s);
});

test('a load with no good record fails, even where rejects are allowed', async () => {
  const spec = { source: { rows: [{ '\0': 1 }] }, table: 'flawed', maxRejects: 5 };
  expect((await loader.failure(spec)).message).toContain('Every record is bad');
});
