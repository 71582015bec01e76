import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { Leaf } from '../../../formats/parquet/leaf.js';
import { parquet } from '../../../formats/parquet/parquet.js';
import { countPiece, cutFile } from '../../../formats/registry.js';
import { memoryFile, raw, read } from './support.js';

const optional = (name, element) => ({ name, repetition_type: 'OPTIONAL', ...element });

function written(elements, data, options = {}) {
  const schema = [{ name: 'root', num_children: 1 }, ...elements];
  const columnData = [{ name: 'v', data }];
  return Buffer.from(parquetWriteBuffer({ schema, columnData, statistics: false, ...options }));
}

const column = (element, data, options = {}) => written([optional('v', element)], data, options);
const shown = ({ rows }) => rows.map((row) => row.flaw?.problem ?? row.values[0]);
const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8' };
const stamp = (unit, isAdjustedToUTC = false) => ({
  type: 'INT64',
  logical_type: { type: 'TIMESTAMP', unit, isAdjustedToUTC },
});
const micros = (iso) => BigInt(Date.parse(iso)) * 1000n;
const numbers = (length) => Array.from({ length }, (_, at) => at);

test.each([
  [
    'bigint',
    { type: 'INT64' },
    [2n ** 53n + 1n, -(2n ** 63n), 1_000_000_007n, null],
    ['9007199254740993', '-9223372036854775808', '1000000007', null],
  ],
  [
    'numeric(20,0)',
    { type: 'INT64', converted_type: 'UINT_64' },
    [2n ** 64n - 1n],
    ['18446744073709551615'],
  ],
  ['bigint', { type: 'INT32', converted_type: 'UINT_32' }, [2 ** 32 - 1], ['4294967295']],
  [
    'numeric(38,10)',
    {
      type: 'FIXED_LEN_BYTE_ARRAY',
      type_length: 16,
      converted_type: 'DECIMAL',
      precision: 38,
      scale: 10,
    },
    [1n - 10n ** 38n, -5n],
    [`-${'9'.repeat(28)}.${'9'.repeat(10)}`, '-0.0000000005'],
  ],
  [
    'numeric(9,2)',
    { type: 'INT32', converted_type: 'DECIMAL', precision: 9, scale: 2 },
    [-5n, 1200n],
    ['-0.05', '12.00'],
  ],
  [
    'real',
    { type: 'FLOAT' },
    [0.1, 16_777_216, -0, Number.NaN, -Infinity],
    ['0.1', '16777216', '-0', 'NaN', '-Infinity'],
  ],
  [
    'date',
    { type: 'INT32', converted_type: 'DATE' },
    [11_016, -719_163, -3_000_000],
    ['2000-02-29', '0001-12-31 BC', expect.stringContaining('calendar')],
  ],
  [
    'timestamp with time zone',
    stamp('MICROS', true),
    [-1n, micros('1492-10-12T06:00Z') + 1n],
    ['1969-12-31 23:59:59.999999+00', '1492-10-12 06:00:00.000001+00'],
  ],
  [
    'time without time zone',
    { type: 'INT32', converted_type: 'TIME_MILLIS' },
    [45_296_780],
    ['12:34:56.78'],
  ],
  ['bytea', { type: 'BYTE_ARRAY' }, [Uint8Array.of(0, 255)], ['\\x00ff']],
  ['text', text, ['a\0', '', 'ż\t\\'], [expect.stringContaining('NUL'), '', 'ż\t\\']],
])('%s arrives exactly, or as a bad row', async (type, element, data, expected) => {
  const result = await read(memoryFile(column(element, data)));
  expect(result.columns).toEqual([{ name: 'v', type }]);
  expect(shown(result)).toEqual(expected);
});

test.each([
  ['timestamp with time zone', stamp('NANOS', true), -1n, '1969-12-31 23:59:59.999999999+00'],
  [
    'time without time zone',
    { type: 'INT64', logical_type: { type: 'TIME', unit: 'NANOS', isAdjustedToUTC: false } },
    1001n,
    '00:00:00.000001001',
  ],
])('a %s is text only where it uses its nanoseconds', async (type, element, fine, spelled) => {
  const file = memoryFile(column(element, [1000n, null, null, fine], { rowGroupSize: 2 }));
  const count = (piece) => countPiece(file, piece, {});
  const pieces = await cutFile(file, {}, 1);
  const asText = {
    columns: [{ type: 'text' }],
    warnings: [{ message: expect.stringContaining('rounded') }],
  };
  expect(await count(pieces[0])).toMatchObject({ columns: [{ type }], warnings: [] });
  expect(await count(pieces[1])).toMatchObject(asText);
  expect(await count({ start: 0, end: file.size })).toMatchObject(asText);
  expect(shown(await read(file)).at(-1)).toBe(spelled);
});

test('an INT96 is text only where it uses its nanoseconds', async () => {
  const typeOf = async (nanos) => {
    const value = Buffer.alloc(12);
    value.writeBigInt64LE(nanos);
    value.writeInt32LE(2_440_588, 8);
    const bytes = column({ type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12 }, [value]);
    // The writer has no INT96, so the type's number in the schema is changed.
    bytes[bytes.lastIndexOf(raw('\x15\x0e\x15\x18')) + 1] = 6;
    const file = memoryFile(bytes);
    return (await countPiece(file, { start: 0, end: file.size }, {})).columns[0].type;
  };
  expect(await typeOf(1000n)).toBe('timestamp without time zone');
  expect(await typeOf(1001n)).toBe('text');
});

test('dates agree with the calendar', async () => {
  const days = numbers(3000).map((at) => at * 997 - 700_000);
  const result = await read(memoryFile(column({ type: 'INT32', converted_type: 'DATE' }, days)));
  expect(shown(result)).toEqual(days.map((day) => new Date(day * 864e5).toJSON().slice(0, 10)));
});

async function readPatched(bytes, from, to) {
  return shown(await read(memoryFile(raw(bytes.toString('latin1').replace(from, to)))));
}
const uncompressed = { codec: 'UNCOMPRESSED' };

test('invalid UTF-8 and a repeated JSON key spoil only their row', async () => {
  expect(await readPatched(column(text, ['xyz', 'ok'], uncompressed), 'xyz', 'x\xffz')).toEqual([
    expect.stringContaining('UTF-8'),
    'ok',
  ]);
  const json = column(
    { type: 'BYTE_ARRAY', converted_type: 'JSON' },
    [{ k1: 1, k2: 2 }, { a: '":' }],
    uncompressed,
  );
  expect(await readPatched(json, 'k2', 'k1')).toEqual([
    expect.stringContaining('repeats a key'),
    '{"a":"\\":"}',
  ]);
});

test('a map keeps every digit, and refuses a repeated key', async () => {
  const elements = [
    optional('v', { converted_type: 'MAP', num_children: 1 }),
    { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
    { name: 'key', repetition_type: 'REQUIRED', ...text },
    optional('value', { type: 'INT64' }),
  ];
  const bytes = written(
    elements,
    [{ k1: 1n, k2: 2n }, { big: 2n ** 53n + 1n, none: null }, {}, null],
    uncompressed,
  );
  expect(await readPatched(bytes, 'k2', 'k1')).toEqual([
    expect.stringContaining('repeats the key "k1"'),
    '{"big":9007199254740993,"none":null}',
    '{}',
    null,
  ]);
});

test('a list that goes on in later pages is one row', async () => {
  async function* pages() {
    for (const levels of [[0, 1], [1], [1, 0]]) {
      yield {
        length: levels.length,
        repetitionLevels: levels,
        definitionLevels: levels.map(() => 1),
        values: levels,
      };
    }
  }
  const leaf = new Leaf([]);
  leaf.open(pages());
  const rows = [];
  for (; await leaf.fill(); leaf.rows--) {
    const row = [leaf.take()];
    while (leaf.repetition === 1) row.push(leaf.take());
    rows.push(row);
  }
  expect(rows).toEqual([[0, 1, 1, 1], [0]]);
});

test('pieces are whole row groups, whose counts and row numbers chain', async () => {
  const file = memoryFile(
    column({ type: 'INT32' }, numbers(1000), { rowGroupSize: 100, pageSize: 64 }),
  );
  const pieces = await cutFile(file, {}, 1);
  expect(pieces).toHaveLength(10);
  const rows = [];
  let byte = 0;
  for (const piece of pieces) {
    const counted = await countPiece(file, piece, {});
    expect(counted).toMatchObject({ records: 100, firstByte: byte });
    byte = counted.next.byte;
    rows.push(...(await read(file, piece)).rows.map(({ line, values }) => [line, values[0]]));
  }
  expect(byte).toBe(file.size);
  expect(rows).toEqual(numbers(1000).map((at) => [at + 1, String(at)]));
});

test('a large row group is read a little at a time', async () => {
  const data = numbers(1200).map((at) => String(at).padEnd(10_000, '.'));
  const file = memoryFile(column(text, data, { ...uncompressed, rowGroupSize: 1200 }));
  const lengths = [];
  const watched = {
    ...file,
    read: (start, end) => lengths.push(end - start) && file.read(start, end),
  };
  expect(shown(await read(watched))).toEqual(data);
  expect(Math.max(...lengths)).toBeLessThan(file.size / 2);
});

test('damaged pages are found by reading, and a cut-off file by counting', async () => {
  const bytes = column({ type: 'INT32' }, numbers(100));
  const bad = { code: 'BAD_FILE', parts: { where: { file: 'test.csv' } } };
  const whole = (file) => countPiece(file, { start: 0, end: file.size }, {});
  await expect(whole(memoryFile(bytes.subarray(0, -1)))).rejects.toMatchObject(bad);
  const damaged = memoryFile(bytes.fill(0xff, 6, 60));
  expect((await whole(damaged)).records).toBe(100);
  await expect(read(damaged)).rejects.toMatchObject(bad);
});

test('the folders directly above a file become columns', async () => {
  const name =
    '/far=1/t/year=2031/id=007/city=S%C3%A3o%2F5%/day=2031-02-28/v=9/no=__HIVE_DEFAULT_PARTITION__/a=b.parquet';
  const { columns, rows } = await read({ ...memoryFile(column(text, ['own'])), name });
  expect(columns.map(({ name, type }, at) => [name, type, rows[0].values[at]])).toEqual([
    ['v', 'text', 'own'],
    ['year', 'bigint', '2031'],
    ['id', 'text', '007'],
    ['city', 'text', 'São/5%'],
    ['day', 'date', '2031-02-28'],
    ['no', undefined, null],
  ]);
});

test('a CSV header that begins like the magic number is not Parquet', () => {
  expect(parquet.recognises(raw('PARENT,CHILD\n1,2\n'), 'a.csv')).toBe(false);
});
