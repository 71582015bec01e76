import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { BinaryRows, NeedsText } from '../../columns/copy/binary-rows.js';
import { openDatabase } from '../../warehouse/database.js';
import { copyToStaging, prepareStaging } from '../../warehouse/staging/staging-table.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const like = (pattern) => fc.stringMatching(new RegExp(`^(?:${pattern})$`));
const two = (max) => fc.nat(max).map((n) => String(n).padStart(2, '0'));
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const near = (...powers) =>
  fc
    .tuple(fc.constantFrom(...powers), fc.bigInt(-2n, 2n), fc.constantFrom(1n, -1n))
    .map(([power, step, sign]) => String(sign * 2n ** power + step));

const wholes = fc.oneof(like('[-+]?[0-9]{0,4}'), like('-?[0-9]{0,20}'), near(15n, 31n, 32n, 63n));
const decimals = fc.oneof(
  like('-?[0-9]{0,9}\\.?[0-9]{0,9}'),
  like('-?[0-9]{1,20}(\\.[0-9]{1,20})?(e-?[0-9]{1,3})?'),
  like('-?[0.]{1,9}1?|NaN|Infinity'),
);
const day = joined(like('[0-9]{4}-|(1900|2000|0001|9999)-'), two(12), like('-'), two(31));
const moments = fc.oneof(
  day,
  joined(day, like(' 00:00(:00)?|T00:00Z| BC')),
  joined(
    day,
    like('[ T]'),
    two(24),
    like(':[0-5][0-9](:[0-5][0-9](\\.[0-9]{1,7}0{0,3})?)?'),
    like('| ?(Z|[-+][01][0-5]([0-5][0-9]|(:[0-5][0-9]){0,2}))'),
  ),
);
const texts = fc.string({ unit: fc.constantFrom(...'aé😀 \t\n\\N'), maxLength: 6 });

test.each([
  ['smallint', wholes],
  ['integer', wholes],
  ['bigint', wholes],
  ['numeric', decimals],
  ['numeric(30,4)', decimals],
  ['double precision', decimals],
  ['boolean', like('[tT]rue|FALSE|[tfynTFYN012]|[yY]es|no|on|off|o|nil|')],
  ['date', moments],
  ['timestamp', moments],
  ['timestamp(3) with time zone', moments],
  ['timestamptz', moments],
  ['uuid', fc.oneof(fc.uuid(), like('[0-9a-gA-F]{8}(-[0-9A-F]{4}){3}[-0][0-9a-f]{12}'))],
  ['text', texts],
  ['character(6)', texts],
  ['jsonb', texts.map((text) => JSON.stringify({ text }))],
])('a %s is packed as PostgreSQL would read its text, or not at all', async (type, values) => {
  const columns = [type, 'text'].map((one) => ({ name: '', type: one }));
  const firstKey = 2n ** 32n - 5n;
  const rows = new BinaryRows(columns, firstKey);
  let packed = 0;
  for (const value of fc.sample(values, { numRuns: 1500, seed: 1 })) {
    const bytes = Buffer.from(`${value}1`);
    try {
      rows.beginRow();
      for (const column of [0, 1]) rows.add(column, bytes, 0, bytes.length - 1, null);
      rows.endRow();
      packed++;
    } catch (error) {
      if (!(error instanceof NeedsText)) throw error;
    }
  }
  expect(packed).toBeGreaterThan(250);

  await loader.db.query('create schema if not exists gapfree');
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  const [found] = await db.transaction(async (tx) => {
    await prepareStaging(tx, 'packed', columns);
    await copyToStaging(tx, 'packed', [rows.take()], true);
    const summary = await tx.query(`select min(k)::text as first, max(k)::text as last,
        array_agg(c1) filter (where c0::text <> c1::${type}::text) as differing
      from gapfree.packed`);
    await tx.execute('drop table gapfree.packed');
    return summary;
  });
  const last = String(firstKey + BigInt(packed - 1));
  expect(found).toEqual({ first: String(firstKey), last, differing: null });
});

test('an unusual value has its partition staged again as text, with each reject once', async () => {
  await loader.db.query('create table t (sk int, n numeric)');
  const source = loader.write('a.csv', `n\nx\n${'1.5\n'.repeat(40_000)}2e3\n`);
  const result = await loader.load({ source, table: 't', maxRejects: 1 });
  expect(result).toMatchObject({ partitions: 1, rows: { inserted: 40_001, rejected: 1 } });
  expect(await loader.db.rows('select sk, n from t where n <> 1.5')).toEqual([[40_001, '2000']]);
  const rejects = `select record->'line', record->'raw' from gapfree.rejects where load_id = $1`;
  expect(await loader.db.rows(rejects, [result.loadId])).toEqual([[2, 'x']]);
});

test('a chunk may be overwritten once the next is asked for, however slowly PostgreSQL reads', async () => {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  const widths = Array.from({ length: 400 }, (_, at) => [10, 9000, 9000, 300_000][at % 4]);
  const memory = Buffer.alloc(300_001);
  const letterOf = (at) => String.fromCharCode(97 + (at % 26));
  async function* lines() {
    for (const [at, width] of widths.entries()) {
      memory.fill(letterOf(at))[width] = 0x0a;
      yield memory.subarray(0, width + 1);
    }
  }
  const found = await db.transaction(async (tx) => {
    await tx.execute('create temporary table lines (n serial, line text) on commit drop');
    await tx.copyIn('copy lines (line) from stdin', lines());
    return tx.query(`select left(line, 1) as letter, length(line) as width,
      ltrim(line, left(line, 1)) = '' as uniform from lines order by n`);
  });
  expect(found).toEqual(
    widths.map((width, at) => ({ letter: letterOf(at), width, uniform: true })),
  );
});
