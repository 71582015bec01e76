import { expect, test } from 'vitest';
import { failureOf, resultOf, useSteps } from '../support/steps.js';

const loader = useSteps();
const rows = 350_000;

/** Holds a small partition on the main thread, so that the large one is encoded in another. */
async function startBeside(lastLines, more = {}) {
  await loader.db.query('create unlogged table t (sk int, n numeric, word text)');
  const body = Array.from({ length: rows }, (_, n) => `${n + 2},ordinary\n`).join('');
  const large = `n,word\n${body}${lastLines}`;
  const source = [loader.write('a.csv', 'n,word\n1,first\n'), loader.write('b.csv', large)];
  const small = loader.probes.holdOnce('stage.copying', { partition: 0 });
  const waiting = loader.probes.holdOnce('stage.started', { partition: 1 });
  const handle = await loader.start({ source, table: 't', partitionBytes: large.length, ...more });
  await small.reached;
  waiting.release();
  return { handle, small, file: source[1] };
}

test('a thread gives the same rows and rejects, also when it must begin again as text', async () => {
  const { handle, small } = await startBeside(`x,bad\n${rows + 2}e0,odd\n`, { maxRejects: 1 });
  await loader.probes.waitFor('stage.committed', { partition: 1 });
  small.release();
  const { loadId, partitions } = await resultOf(handle);
  const summary = await loader.db.rows('select count(*)::int, bool_and(sk = n) from t');
  expect([partitions, summary]).toEqual([2, [[rows + 2, true]]]);
  const rejects = `select record->'line', record->'raw' from gapfree.rejects where load_id = $1`;
  expect(await loader.db.rows(rejects, [loadId])).toEqual([[rows + 2, 'x,bad']]);
});

test('a thread drops rows and fills given columns', async () => {
  const columns = { word: { fromPath: '{}.csv' } };
  const fields = { columns, exclude: ['word'], where: { n: { not: { min: 3, max: rows } } } };
  const { handle, small } = await startBeside('', fields);
  await loader.probes.waitFor('stage.committed', { partition: 1 });
  small.release();
  expect((await resultOf(handle)).rows.dropped).toBe(rows - 2);
  const table = await loader.db.value(`select string_agg(t::text, ' ' order by sk) from t`);
  expect(table).toBe(`(1,1,a) (2,2,b) (3,${rows + 1},b)`);
});

test('a bad value that a thread finds keeps its code and its place', async () => {
  const { handle, small, file } = await startBeside('x,bad\n');
  // The small partition goes on only once the large one is under way.
  await loader.probes.waitFor('stage.copying', { partition: 1 });
  small.release();
  const place = { file, line: rows + 2, column: 'n' };
  expect(await failureOf(handle)).toMatchObject({ code: 'BAD_VALUE', ...place });
});

test('a fault that a thread finds keeps its code and its place', async () => {
  const file = loader.write('a.csv', `a,b\n${'left,right\n'.repeat(450_000)}alone\n`);
  const failure = await loader.failure({ source: file, table: 't' });
  expect(failure).toMatchObject({ code: 'BAD_ROW', file, line: 450_002 });
});
