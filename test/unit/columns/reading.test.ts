import { expect, test } from 'vitest';
import { mostStrays } from '../../../columns/column-traits.js';
import { createCopyEncoder } from '../../../columns/copy-encoder.js';
import { mapColumns } from '../../../columns/mapping.js';
import { createProfiler } from '../../../columns/profile.js';
import { parseDatePattern } from '../../../core/date-pattern.js';
import { FIELD_CANONICAL, FIELD_JSON, FIELD_QUOTED, FIELD_STRING } from '../../../core/records.js';
import { valueOptionsSchema } from '../../../core/value-options.js';
import { batchOf, column, errorOf } from './helpers.js';

/** Reads the column `v`. `|` separates values, and `beside` fills another column. */
function read(written: string, given = {}) {
  const { into, beside = null, own, flag = 0, ...options } = given as Record<string, never>;
  const batch = batchOf(
    ['v', 'w'],
    written.split('|').map((value) => [value, beside]),
  );
  for (let row = 0; row < batch.rows; row++) batch.flags[2 * row] |= flag;
  const [rules, sources] = [{ columns: own ? { v: own } : {} }, [options]];
  const profiler = createProfiler(rules, sources);
  profiler.add(batch, 'a.csv');
  const tableName = { schema: 'public', name: 't' };
  const columns = [column('sk', 'bigint'), column('v', into), column('w')];
  const table = into ? { ...tableName, oid: 1, primaryKey: ['sk'], columns } : null;
  const input = { profile: profiler.finish(), table, tableName, keyColumn: 'sk', rules, sources };
  const mapping = mapColumns(JSON.parse(JSON.stringify(input)));
  const bad = [];
  const encoder = createCopyEncoder(mapping, {
    firstKey: 1n,
    sources,
    onBadRow: ({ error }) => bad.push(error.message),
  });
  const lines = encoder.encode(batch, 'a.csv').toString().split('\n').slice(0, -1);
  const values = lines.map((line) => line.split('\t')[1]).join('|');
  return {
    type: mapping.columns[0].type,
    values,
    bad,
    warnings: mapping.warnings.map(({ message }) => message),
  };
}

const oslo = { timeZone: 'Europe/Oslo' };
const uuid = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';

test.each<[string, string, string, object?]>([
  ['1.234,50|2,5|1.234', 'numeric', '1234.50|2.5|1234'],
  ['1,234.50|1,234', 'numeric', '1234.50|1234'],
  ["1 234,5|−1\u202f000|2'000", 'numeric', '1234.5|-1000|2000'],
  ['1.234.567|1.234', 'bigint', '1234567|1234'],
  ['1.234', 'numeric', '1.234'],
  ['1.234', 'bigint', '1234', { decimal: ',' }],
  ['1.234', 'numeric', '1.234', { decimal: ',', flag: FIELD_CANONICAL }],
  ['1.234', 'bigint', '1234', { beside: '1.000,5' }],
  ['1,234', 'numeric', '1.234', { beside: '2,5' }],
  ['1,234', 'bigint', '1234', { beside: '2.5' }],
  ['1,5|2,5|3.5|x', 'numeric', '1.5|2.5', { into: 'numeric' }],
  ['03/04/2031|25/04/2031', 'date', '2031-04-03|2031-04-25'],
  [
    '3/4/2031 12:05 AM|4/25/2031 1:05:09 pm',
    'timestamp',
    '2031-03-04 00:05:00|2031-04-25 13:05:09',
  ],
  ['03/04/2031', 'date', '2031-03-04', { beside: '12/25/2031' }],
  ['03/04/31', 'date', '2031-04-03', { dateOrder: 'dmy' }],
  ['03.04.2031', 'date', '2031-04-03'],
  ['30-Mar-2031|March 1st, 2031|2031/3/4', 'date', '2031-03-30|2031-03-01|2031-03-04'],
  ['Sun, 30 Mar 2031 02:30:00 GMT', 'timestamptz', '2031-03-30 02:30:00+00:00'],
  [
    '03/04/2031|soon|25/04/2031|20310330',
    'date',
    '2031-04-03|2031-04-25|2031-03-30',
    { into: 'date' },
  ],
  ['03042031 2.30', 'timestamp', '2031-04-03 02:30:00', { own: { format: 'DDMMYYYY HH24.MI' } }],
  [
    '2031-03-30 01:59|2031-03-30 03:00',
    'timestamptz',
    '2031-03-30 01:59:00+01:00|2031-03-30 03:00:00+02:00',
    oslo,
  ],
  ['2031-06-30 23:30:00.5Z', 'timestamp', '2031-07-01 01:30:00.5', { ...oslo, into: 'timestamp' }],
  ['1|NA|\\N', 'bigint', '1|\\N|\\N'],
  ['1|-', 'bigint', '1|\\N', { nulls: ['-'] }],
  ['NO|NA|SE', 'text', 'NO|\\N|SE', { own: { nulls: ['NA'] } }],
  ['NA', 'text', 'NA', { nulls: ['NA'], flag: FIELD_QUOTED }],
  ['yes|No|NULL', 'boolean', 'yes|No|\\N'],
  [uuid, 'uuid', uuid],
  ['12', 'text', '12', { flag: FIELD_STRING }],
  ['2031-03-30', 'date', '2031-03-30', { flag: FIELD_STRING }],
  ['{"a":1}', 'jsonb', '{"a":1}', { flag: FIELD_JSON }],
])('%s is %s %s', (written, type, values, given) => {
  expect(read(written, given)).toMatchObject({ type, values });
});

test.each([
  'NA',
  'NO|NA',
  '1.2.3',
  '2031.1.2',
  '192.168.100.200',
  '+47 123 456',
  '1,2,3',
  '012 345',
  '1.5|2,5',
  '25/04/2031|04/25/2031',
  '31.02.2031',
  'May',
])('%s stays text', (values) => {
  expect(read(values)).toMatchObject({ type: 'text', values });
});

test.each<[string, string, object?]>([
  ['03/04/2031|05/04/2031', 'dateOrder'],
  ['03/04/2031', 'dateOrder', { beside: '25.04.2031' }],
  ['03/04/2031|25/04/2031|04/25/2031', 'dateOrder', { into: 'date' }],
  ['1,234', 'decimal'],
  ['+1,234', 'decimal', { into: 'numeric' }],
  ['1,000', 'decimal', { into: 'integer' }],
  ['1.234', 'decimal', { beside: '1,2' }],
  [`1.234|2,5${'|x'.repeat(mostStrays + 1)}`, 'decimal', { into: 'numeric' }],
])('ambiguous case %# fails', (written, option, given) => {
  expect(errorOf(() => read(written, given))).toMatchObject({
    code: 'AMBIGUOUS_VALUE',
    parts: {
      where: { line: 2, value: written.split('|')[0] },
      remedy: expect.stringContaining(option),
    },
  });
});

test('local times that never occur, or occur twice, are bad rows', () => {
  expect(read('2031-03-30 02:30|2031-10-26 02:30', oslo).bad).toEqual([
    expect.stringContaining('skip that time'),
    expect.stringContaining('show that time twice'),
  ]);
});

test('the last of many values decides, and a warning shows it', () => {
  const many = '31|'.repeat(50_000);
  expect(read(`${many}31.6`).type).toBe('numeric');
  expect(read(`${many}0031`)).toMatchObject({
    type: 'text',
    warnings: [expect.stringContaining('1 value such as "0031" among 50,000 numbers')],
  });
});

test.each([
  ['3000000000', 'integer', 'bigint'],
  ['3000000000|31.6', 'integer', 'numeric'],
  ['abcd', 'character varying(3)', 'text'],
  ['2031-03-30 02:30', 'date', 'timestamp'],
])('%s outgrows %s', (written, into, wider) => {
  expect(read(written, { into }).bad[0]).toContain(
    `ALTER TABLE public.t ALTER COLUMN "v" TYPE ${wider};`,
  );
});

test('unsound patterns and zones are refused', () => {
  expect(
    ['%d.%m.%Y', 'DD.MM', 'YYYY-MM-DD HH24:MM', 'HH12:MI', ''].filter(parseDatePattern),
  ).toEqual([]);
  const valid = (timeZone) => valueOptionsSchema.safeParse({ timeZone }).success;
  expect(['BST', 'Europe/Nowhere', 'UTC'].filter(valid)).toEqual(['UTC']);
});
