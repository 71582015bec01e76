import { describe, expect, test } from 'vitest';
import { listFiles } from '../../steps/input/list-files.js';
import { conformance } from '../conformance/conformance.js';
import { csvOf } from '../conformance/formats.js';
import { bucket, useS3 } from '../support/s3-server.js';
import { failureOf, useSteps } from '../support/steps.js';

const s3 = useS3();
const top = `s3://${bucket}`;
const user = { kind: 'user', cwd: '/' };

test('prefixes and globs follow the rules of a disk', async () => {
  const keys = ['a.csv', 'B.csv', 'é +%20.csv', 'sub/c.csv', 'sub/d.txt', 'x[1].csv', 'x1.csv'];
  const hidden = ['_SUCCESS', '.git/e.csv', 'f.csv.part'];
  await s3.putAll([...keys, ...hidden].map((key) => [`in/${key}`, 'n\n1\n']));
  await s3.putAll([
    ['inner/g.csv', 'n\n1\n'],
    ['in/empty/', ''],
    ['in/sub_$folder$', ''],
  ]);
  const list = async (pattern, access = user, more = {}) => {
    const { files } = await listFiles([{ files: [pattern], options: {}, ...more }], { access });
    return files.map(({ path }) => path.replace(`${top}/in/`, ''));
  };

  const all = ['B.csv', 'a.csv', 'sub/c.csv', 'sub/d.txt', 'x1.csv', 'x[1].csv', 'é +%20.csv'];
  const expected = {
    in: all,
    'in/': all,
    'in/*': all,
    'in/**': all,
    'in/**/*.csv': all.filter((name) => name.endsWith('.csv')),
    'in/?.csv': ['B.csv', 'a.csv'],
    'in/*/': ['sub/c.csv', 'sub/d.txt'],
    'i?/*/c.csv': ['sub/c.csv'],
    'in/{sub/d.txt,a.csv}': ['a.csv', 'sub/d.txt'],
    'in/x[1].csv': ['x[1].csv'],
    'in/é +%20.csv': ['é +%20.csv'],
    'in/_SUCCESS': ['_SUCCESS'],
    'in/.git/*': ['.git/e.csv'],
    'in/empty': [],
    'in/a': [],
  };
  for (const [pattern, names] of Object.entries(expected)) {
    expect(await list(`${top}/${pattern}`), pattern).toEqual(names);
  }
  const worker = { kind: 'roots', roots: [`${top}/in`, '/srv'] };
  expect(await list('.', worker)).toEqual(all);
  expect(await list('./sub/*.csv', worker)).toEqual(['sub/c.csv']);
  expect(await list(`${top}/in`, worker, { minAgeMs: 3_600_000 })).toEqual([]);
  await expect(list('s3://absent/in')).rejects.toThrow('This bucket does not exist');
});

describe('loads', () => {
  const loader = useSteps();

  conformance(loader, [
    {
      name: 'S3',
      splits: true,
      store: (rows) => s3.put('conformance.csv', csvOf(rows)),
      async storeBroken(rows) {
        const source = await s3.put('broken.csv', `${csvOf(rows)}61,"open`);
        return { source, named: source };
      },
    },
  ]);

  test.each([
    ['overwritten', (key) => s3.put(key, 'n\n7\n')],
    ['deleted', (Key) => s3.client.deleteObject({ Bucket: bucket, Key })],
  ])('an object that is %s during the load fails it cleanly', async (folder, change) => {
    await s3.put(`${folder}/a.csv`, 'n\n1\n');
    const file = await s3.put(`${folder}/b.csv`, 'n\n2\n');
    const hold = loader.probes.holdOnce('stage.started');
    const handle = await loader.start({ source: `${top}/${folder}`, table: 't' });
    await hold.reached;
    await change(`${folder}/b.csv`);
    hold.release();
    expect(await failureOf(handle)).toMatchObject({
      code: 'FILE_CHANGED',
      file,
      problem: expect.stringContaining(folder),
    });
    expect(await loader.db.value(`select to_regclass('t')`)).toBeNull();
  });

  test('a table remembers objects by URL', async () => {
    const spec = { source: `${top}/memory/`, table: 't' };
    await s3.put('memory/a.csv', 'n\n1\n');
    await loader.load(spec);
    await s3.put('memory/b.csv', 'n\n2\n');
    await loader.load(spec);
    expect(await loader.db.value(`select string_agg(n::text, ' ' order by sk) from t`)).toBe('1 2');
    const file = await s3.put('memory/a.csv', 'n\n3\n');
    expect(await loader.failure(spec)).toMatchObject({ code: 'FILE_CHANGED', file });
  });

  test('a large object is cut, and counted in threads', async () => {
    const rows = Array.from({ length: 10_000 }, (_, at) => `${at + 1},${'x'.repeat(1000)}\n`);
    const source = await s3.put('large.csv', `n,text\n${rows.join('')}`);
    await loader.load({ source, table: 't', partitionBytes: 6_000_000 });
    expect(loader.probes.partitions('count.committed')).toEqual([0, 1]);
    expect(await loader.db.value('select count(*)::int from t where sk = n')).toBe(10_000);
  });
});
