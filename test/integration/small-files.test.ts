import { expect, test } from 'vitest';
import { failureOf, useSteps } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const loader = useSteps();
const rows = async () =>
  (await loader.db.value('select json_agg(t order by sk) from t')).map(({ id, name }) => [
    id,
    name,
  ]);

/** Ways to write the rows `1, São Paulo` and `2, a "b", c`. */
const variants = [
  'id,name\n1,São Paulo\n2,"a ""b"", c"\n',
  'name,id\r\nSão Paulo,1\r\n"a ""b"", c",2\r\n',
  '\ufeffid;name\n1;São Paulo\n2;"a ""b"", c"',
  'id, name\n1, São Paulo\n2, "a ""b"", c"\n',
  'id,name\n1,São Paulo\n2,"a \\"b\\", c"\n',
  '# Monday\n\nid,name\n1,São Paulo\n\n2,"a ""b"", c"\n',
  'id~|~name\n1~|~São Paulo\n2~|~"a ""b"", c"\n',
  Buffer.from('id,name\n1,São Paulo\n2,"a ""b"", c"\n', 'latin1'),
  Buffer.from('\ufeffid,name\n1,São Paulo\n2,"a ""b"", c"\n', 'utf16le'),
  '{"id":1,"name":"São Paulo"}\n{"id":2,"name":"a \\"b\\", c"}\n',
];
const written = [
  [1, 'São Paulo'],
  [2, 'a "b", c'],
];

test('each file of a partition is read in its own way, however many ways there are', async () => {
  // Each number of comments moves the first record, and so makes one more way.
  const commented = Array.from({ length: 20 }, (_, n) => '# note\n'.repeat(n + 1) + variants[0]);
  const files = [...variants.flatMap((one) => [variants[0], one]), ...commented, ...variants];
  for (const [at, content] of files.entries()) loader.write(`in/${100 + at}.txt`, content);
  await loader.load({ source: 'in', table: 't' });
  expect(await rows()).toEqual(files.flatMap(() => written));
});

test('a repeated header is a bad row in a file that is otherwise like its neighbours', async () => {
  loader.write('in/a.csv', 'id,name\nA-1,Ann\nA-2,Bob\n');
  loader.write('in/b.csv', 'id,name\nB-1,Cy\nid,name\nB-2,Di\n');
  const result = await loader.load({ source: 'in', table: 't', maxRejects: 1 });
  expect(result.rows).toMatchObject({ inserted: 4, rejected: 1 });
});

test('a header that changes after counting swaps no columns', async () => {
  loader.write('a.csv', 'a,b\n1,2\n');
  const { handle, gate } = await heldAt(
    loader,
    { source: 'a.csv', table: 't' },
    'allocate.committed',
  );
  loader.write('a.csv', 'b,a\n1,2\n');
  gate.release();
  expect(await failureOf(handle)).toMatchObject({ code: 'FILE_CHANGED' });
});
