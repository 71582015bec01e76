import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, test } from 'vitest';
import { useSteps } from '../support/steps.js';

const loader = useSteps();

test('a million rows loaded twice have keys 1 to 2,000,000, however they are cut', async () => {
  const source = loader.write('a.csv', `n\n${Array.from({ length: 1e6 }, (_, n) => n).join('\n')}`);
  await loader.db.query('create unlogged table t (sk bigint, n int)');
  await loader.load({ source, table: 't', partitionBytes: 700_001, parallelism: 3 });
  const again = await loader.load({ source, table: 't', reload: true, parallelism: 1 });
  expect([again.firstKey, again.lastKey]).toEqual(['1000001', '2000000']);
  const summary = 'count(distinct sk), min(sk), max(sk), bool_and((sk - 1) % 1000000 = n)';
  expect(await loader.db.rows(`select ${summary} from t`)).toEqual([
    ['2000000', '1', '2000000', true],
  ]);
});

test('30,000 one-row files get keys in path order, with an open-file limit of 256', async () => {
  for (let n = 1; n <= 30_000; n++) loader.write(`${String(n).padStart(5, '0')}.csv`, `n\n${n}\n`);
  const command = [
    process.execPath,
    resolve('dist/cli/main.js'),
    'load',
    loader.folder,
    '--table=t',
  ];
  await promisify(execFile)('sh', ['-c', 'ulimit -n 256 && exec "$@"', 'sh', ...command], {
    env: {
      ...process.env,
      DATABASE_URL: loader.db.url,
      TEMPORAL_ADDRESS: inject('temporalAddress'),
    },
  });
  expect(await loader.db.rows('select count(*), bool_and(sk = n) from t')).toEqual([
    ['30000', true],
  ]);
}, 400_000);
