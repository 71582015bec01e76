import { expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';

const loader = useSteps();

test('evidence in the last file settles the values of the first', async () => {
  loader.write('a.csv', 'day,price\n03/04/2031,1.234\n');
  loader.write('b.csv', 'day,price\nNA,N/A\n25/04/2031,"2,5"\n');
  await loader.load({ source: '*.csv', table: 't' });
  expect(await loader.db.query('select day::text, price::text from t order by sk')).toEqual([
    { day: '2031-04-03', price: '1234' },
    { day: null, price: null },
    { day: '2031-04-25', price: '2.5' },
  ]);
});

test('an ambiguous date is no reject, and the options settle it', async () => {
  const files = loader.write('a.csv', 'seen\n03/04/2031 2:30 PM\n');
  expect(await loader.failure({ source: files, table: 't', maxRejects: 5 })).toMatchObject({
    code: 'AMBIGUOUS_VALUE',
    line: 2,
  });
  await loader.load({ source: { files, dateOrder: 'dmy', timeZone: 'Europe/Oslo' }, table: 't' });
  expect(await loader.db.value("select (seen at time zone 'UTC')::text from t")).toBe(
    '2031-04-03 12:30:00',
  );
});

test('the ALTER TABLE in an error makes the file fit', async () => {
  await loader.db.query('create table t (sk bigint primary key, "order" integer)');
  const spec = { source: loader.write('a.csv', 'order\n31.6\n'), table: 't' };
  const { message } = await loader.failure(spec);
  await loader.db.query(/ALTER TABLE .*;/.exec(message)[0]);
  await loader.load(spec);
  expect(await loader.db.value('select "order"::text from t')).toBe('31.6');
});
