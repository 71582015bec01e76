import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { conformance } from '../conformance/conformance.js';
import { formats } from '../conformance/formats.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();

conformance(loader, [
  ...formats.map(({ name, splits, write, damage = (bytes) => bytes.subarray(0, -9) }) => ({
    name,
    splits,
    // Without an extension, so that only its content tells the format.
    store: async (rows) => loader.write('input', await write(rows)),
    async storeBroken(rows) {
      const source = loader.write('broken', damage(Buffer.from(await write(rows))));
      return { source, named: source };
    },
  })),
  {
    name: 'inline rows',
    splits: false,
    store: (rows) => ({ rows }),
    storeBroken: () => ({ source: { rows: [{ memo: 'a\0b' }] }, named: 'inline rows' }),
  },
]);

test('nanoseconds in Parquet are kept as text, and never rounded into a timestamp', async () => {
  const logical_type = { type: 'TIMESTAMP', unit: 'NANOS', isAdjustedToUTC: false } as const;
  const bytes = parquetWriteBuffer({
    schema: [
      { name: 'root', num_children: 2 },
      { name: 'whole', type: 'INT64', repetition_type: 'REQUIRED', logical_type },
      { name: 'fine', type: 'INT64', repetition_type: 'REQUIRED', logical_type },
    ],
    columnData: [
      { name: 'whole', data: [1000n, 2000n] },
      { name: 'fine', data: [1000n, 1001n] },
    ],
    rowGroupSize: 1,
  });
  const spec = { source: loader.write('input', Buffer.from(bytes)), partitionBytes: 1 };
  await loader.db.query('create table old (sk int primary key, whole timestamp, fine timestamp)');
  const [result, failure] = await Promise.all([
    loader.load({ ...spec, table: 'created' }),
    loader.failure({ ...spec, table: 'old' }),
  ]);
  expect(result).toMatchObject({ partitions: 2, warnings: [expect.stringContaining('"fine"')] });
  expect(await loader.db.types('created')).toMatchObject({ whole: 'timestamp without time zone' });
  expect(await loader.db.rows('select fine from created order by sk')).toEqual([
    ['1970-01-01 00:00:00.000001'],
    ['1970-01-01 00:00:00.000001001'],
  ]);
  expect(failure.message).toMatch(/row 2.*would be rounded.*ALTER COLUMN "fine" TYPE text/s);
});
