import { expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const latin = (n) => Buffer.from(`id,town\n${n},Troms\xf8\n`, 'latin1');

test('the same warning for many files is one, however they are cut', async () => {
  const [first] = [1, 2, 3, 4, 5, 6].map((n) => loader.write(`in/${n}.csv`, latin(n)));
  const result = await loader.load({ source: 'in', table: 't', partitionBytes: 40 });
  expect(result.partitions).toBeGreaterThan(1);
  const message = expect.stringMatching(/Tromsø.*5 more files: .*2\.csv/);
  expect(result.warningDetails).toEqual([{ code: 'ENCODING_GUESSED', file: first, message }]);
  expect(result.warnings).toEqual([message]);
});

test('failOnWarning refuses a guess until its option is named, and lets routine pass', async () => {
  const files = loader.write('a.csv', latin(1));
  const spec = { source: files, table: 't', failOnWarning: true };
  expect(await loader.failure(spec)).toMatchObject({ code: 'WARNING_REFUSED', file: files });
  const { preview } = await loader.load({ ...spec, dryRun: true });
  expect(preview.wouldFail.code).toBe('WARNING_REFUSED');
  expect(await loader.db.exists('t')).toBe(false);

  const settled = { ...spec, source: { files, encoding: 'windows-1252' } };
  expect(await loader.load(settled)).toMatchObject({ lastKey: '1', warningDetails: [] });
  expect(await loader.load(settled)).toMatchObject({
    warningDetails: [{ code: 'ALREADY_LOADED' }],
  });
  const strict = { ...settled, failOnWarning: ['ALREADY_LOADED'] };
  expect((await loader.failure(strict)).code).toBe('WARNING_REFUSED');
});

test('a list refuses only its codes, also one that arises under the lock', async () => {
  const spec = { table: 't', failOnWarning: ['KEYS_REISSUED'] };
  await loader.load({ ...spec, source: loader.write('a.csv', latin(1)) });
  await loader.db.query('delete from t');
  const failure = await loader.failure({ ...spec, source: loader.write('b.csv', latin(2)) });
  expect(failure.message).toContain('KEYS_REISSUED');
  expect(await loader.db.value('select count(*)::int from t')).toBe(0);
});
