import { expect, inject, onTestFinished, test } from 'vitest';
import { createDatabase } from '../support/database.js';
import { examplesOf, expectShown, openTerminal, readFromRoot } from '../support/manual.js';

test("the README's first commands give the keys that it shows", async () => {
  const db = await createDatabase();
  onTestFinished(db.drop);
  const type = openTerminal(process.cwd(), {
    DATABASE_URL: db.url,
    TEMPORAL_ADDRESS: inject('temporalAddress'),
  });
  const [{ code, shown }] = examplesOf(readFromRoot('README.md'));

  const { output, ok } = await type(code);

  expect(ok, output).toBe(true);
  expectShown(output, shown);
  expect(await db.value('select array_agg(sk::int order by sk) from orders')).toEqual([
    1, 2, 3, 4, 5, 6, 7, 8,
  ]);
});
