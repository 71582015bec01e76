import fc from 'fast-check';

interface ValueCases {
  /** A value, or a value and what PostgreSQL then shows. */
  fits: (string | [string, string | null])[];
  bad: string[];
}

/** By column type, as the catalog prints it. */
export const valueCases: Record<string, ValueCases> = {
  smallint: {
    fits: ['32767', '-32768', ['0031', '31'], ['+5', '5'], [' 7\t', '7'], ['', null], ['  ', null]],
    bad: [
      '32768',
      '-32769',
      '3.3e4',
      '31.6',
      '0x1F',
      '1_000',
      '1,00,0',
      '1 2',
      '-',
      '.',
      '1e',
      '٣',
    ],
  },
  integer: {
    fits: ['2147483647', '-2147483648', ['31.0', '31'], ['-1.2e3', '-1200'], ['-0.0', '0']],
    bad: ['2147483648', '-2147483649', '1e-1', '1.2.3', 'NaN', 'true'],
  },
  bigint: {
    fits: ['9223372036854775807', '-9223372036854775808', '9007199254740993'],
    bad: ['9223372036854775808', '-9223372036854775809', '9.223372036854775808e18', '1e19'],
  },
  numeric: {
    fits: ['70000000000000000000001', ['.097', '0.097'], ['1e-3', '0.001'], ['5.', '5']],
    bad: ['NaN', 'Infinity', '1e131072', '1e-16384', '0e99999999999', '12,5,0', 'e5', '1e+'],
  },
  'numeric(10,2)': {
    fits: [['1.500', '1.50'], '99999999.99', ['1.005e1', '10.05'], ['0.000', '0.00']],
    bad: ['1.005', '100000000', '1e8', '1e-3'],
  },
  'numeric(2,-3)': { fits: ['99000', '0'], bad: ['1500', '100000'] },
  'numeric(2,4)': { fits: ['0.0099'], bad: ['0.01', '0.00001'] },
  real: {
    fits: [
      '0.1',
      ['16777216', '1.6777216e+07'],
      '3.4028235e+38',
      '1e-45',
      '1.0485762e+06',
      ['0.10000000149011612', '0.1'],
      'NaN',
      ['-inf', '-Infinity'],
    ],
    bad: ['16777217', '0.123456789', '1e39', '1e-46', '0x10'],
  },
  'double precision': {
    fits: ['0.1', '0.30000000000000004', '5e-324', '5.684341886080802e-14', '1e+308'],
    bad: ['9007199254740993', '0.12345678901234567890123', '1e309', '1e-400'],
  },
  boolean: {
    fits: ['true', ['FALSE', 'false'], ['Y', 'true'], ['off', 'false'], ['1', 'true']],
    bad: ['2', 'tr', 'maybe', '10'],
  },
  date: {
    fits: ['2032-02-29', '2000-02-29', '0001-01-01', ['2031-03-30T00:00:00.000', '2031-03-30']],
    bad: [
      'today',
      '01/02/03',
      '2031-02-29',
      '1900-02-29',
      '2031-04-31',
      '2031-13-01',
      '2031-00-01',
      '2031-01-00',
      '0000-01-01',
      '2031-03-30 00:00:00.001',
      '2031-03-30 02:30',
      '2031-03-30 00:00+02',
    ],
  },
  'timestamp without time zone': {
    fits: [
      '2031-03-30 02:30:00',
      ['2031-03-30', '2031-03-30 00:00:00'],
      ['2031-03-30T02:30:00.123456000', '2031-03-30 02:30:00.123456'],
    ],
    bad: [
      'now',
      '2031-03-30 02:30+02',
      '2031-03-30T02:30:00Z',
      '2031-03-30 02:30:00.1234567',
      '2031-03-30 24:00:00',
      '2031-03-30 23:59:60',
      '2031-03-30 02:30:00.',
      '2031-03-30 02',
    ],
  },
  'timestamp(0) without time zone': {
    fits: [['2031-03-30 02:30:00.0', '2031-03-30 02:30:00']],
    bad: ['2031-03-30 02:30:00.5'],
  },
  'timestamp(3) with time zone': {
    fits: [
      ['2031-03-30 02:30+02', '2031-03-30 00:30:00+00'],
      ['2031-03-30T02:30:00.125Z', '2031-03-30 02:30:00.125+00'],
      ['2031-03-30 02:30:00 -0130', '2031-03-30 04:00:00+00'],
      ['2031-03-30 02:30:00', '2031-03-30 02:30:00+00'],
    ],
    bad: ['2031-03-30 02:30:00.1251Z', '2031-03-30 02:30+16', '2031-03-30 02:30 CST'],
  },
  'time without time zone': {
    fits: [['02:30', '02:30:00'], '23:59:59.999999'],
    bad: ['now', 'allballs', '02:30+02', '02:60', '2031-03-30 02:30', '02:30:00.0000001'],
  },
  'time with time zone': { fits: ['02:30:00+02'], bad: ['now'] },
  text: { fits: ['', ' a ', '\\N', '\\.', 'a\tb\r\nc\\', 'żółć 🌳'], bad: [] },
  'character varying(3)': { fits: ['', ' a ', 'żó🌳'], bad: ['abcd', 'abc ', 'żółć'] },
  'character(2)': { fits: ['ab'], bad: ['abc'] },
  bytea: {
    fits: [
      '\\x00ff',
      ['0xDEADBEEF', '\\xdeadbeef'],
      ["X'00 FF'", '\\x00ff'],
      ['0x', '\\x'],
      ['é \\\\\\001', '\\xc3a9205c01'],
    ],
    bad: ['0xABC', '\\xZZ', 'DEADBEEF', '3q2+7w==', 'C:\\tmp'],
  },
  interval: {
    fits: [
      '1 year 2 mons 3 days 04:05:06',
      ['1.02:03:04', '1 day 02:03:04'],
      ['-1.02:03:04.5000000', '-1 days -02:03:04.5'],
      ['1:02:03:04', '1 day 02:03:04'],
      ['-1 day, 23:00:00', '-1 days +23:00:00'],
      ['-PT1,5H', '-01:30:00'],
      ['1h30m', '01:30:00'],
      ['90', '00:01:30'],
      ['1:30', '01:30:00'],
      ['1.5 weeks ago', '-10 days -12:00:00'],
      ['1.5 years', '1 year 6 mons'],
      ['NULL', null],
    ],
    bad: [
      '1.5 months',
      '1,5 hours',
      '-1 2:03:04',
      '-1h30m',
      '1M',
      '00:00:00.0000001',
      '1.02:03',
      '1:60:00',
      '1 day 2 days',
      '3000000000 days',
      '2031-03-30',
      'P',
    ],
  },
  'interval(1)': { fits: ['00:00:01.5'], bad: ['00:00:01.55'] },
  'interval year': {
    fits: [
      ['24 months', '2 years'],
      ['3', '3 years'],
    ],
    bad: ['13 mons', '1 day'],
  },
  'interval day to minute': { fits: ['1 day 02:03:00'], bad: ['02:03:04'] },
  'interval minute to second(0)': { fits: [['1:30', '00:01:30']], bad: ['1:30.5'] },
  'numeric(5,2)[]': {
    fits: [
      '{}',
      '{{1.00,NULL},{3.00,4.00}}',
      '[0:1]={1.00,2.00}',
      ['{ 1.500 , null }', '{1.50,NULL}'],
      ['[1.5, "2", null]', '{1.50,2.00,NULL}'],
      ['NULL', null],
    ],
    bad: [
      '{1.005}',
      '{{1},{1.005}}',
      '[1.005]',
      '{1000}',
      '{1,}',
      '{1',
      '{"1',
      '{1}2',
      '1',
      '[1,[2]]',
      '[[1],null]',
      '[[1],[2,3]]',
      '[[]]',
      '[0:2]={1}',
      '{{{{{{{1}}}}}}}',
    ],
  },
  'character varying(3)[]': {
    fits: ['{żó🌳,"","a b"}'],
    bad: ['{"abc "}', '["abcd"]', '{a\\b}', '["\\u0000"]'],
  },
  'timestamp(0) without time zone[]': {
    fits: [['{30.03.2031 02:30}', '{"2031-03-30 02:30:00"}']],
    bad: ['{now}', '{2031-03-30 02:30+02}', '["2031-03-30 02:30:00.5"]'],
  },
  'jsonb[]': { fits: [['[[1], "a", 2]', '{[1],"\\"a\\"",2}']], bad: ['[{"a":1,"a":2}]'] },
  'box[]': { fits: ['{(1,1),(0,0);(2,2),(1,1)}'], bad: [] },
  uuid: {
    fits: [
      'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
      ['{A0EEBC999C0B4EF8BB6D6BB9BD380A11}', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
    ],
    bad: ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1', '{a0eebc999c0b4ef8bb6d6bb9bd380a11'],
  },
  json: { fits: ['{"a":1,"a":2}', '"\\\\u0000"', ['', null]], bad: ['{a:1}', '"\\u0000"'] },
  jsonb: {
    fits: ['{"a": {"a": 1, "b": "\\":{"}, "b": [{"a": 9007199254740993}, {"a": 2}]}'],
    bad: ['{"a":1,"a":2}', '{"a":{"b":1},"\\u0061":2}', '"\\u0000"', '"\\ud800"', '[1,]'],
  },
  inet: { fits: ['192.0.2.1/32', ['', null]], bad: [] },
};

const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'000123456789'), maxLength });
const joined = (...parts: fc.Arbitrary<string>[]) =>
  fc.tuple(...parts).map((pieces) => pieces.join(''));
const maybe = (part: fc.Arbitrary<string>) => fc.oneof(fc.constant(''), part);
const upTo = (max: number, width = 2) => fc.nat(max).map((n) => String(n).padStart(width, '0'));
const fraction = (length: number) => maybe(digits(length).map((text) => `.${text}`));

/** Numbers, and near misses. */
export const numberLike = joined(
  fc.constantFrom('', '', '-', '+'),
  fc.oneof(digits(5), digits(21)),
  fraction(6),
  fc.oneof(
    { weight: 3, arbitrary: fc.constant('') },
    fc.integer({ min: -45, max: 45 }).map((exponent) => `e${exponent}`),
  ),
);

const time = joined(
  fc.constantFrom(' ', 'T'),
  upTo(24),
  fc.constant(':'),
  upTo(60),
  maybe(joined(fc.constant(':'), upTo(60), fraction(8))),
  maybe(fc.constantFrom('Z', ' Z', '+02', '-0330', ' +15:59', '+16', '+00:53:28', '+2')),
);

/** Dates and times, and near misses. */
export const momentLike = joined(
  upTo(9999, 4),
  fc.constant('-'),
  upTo(13),
  fc.constant('-'),
  upTo(32),
  maybe(fc.oneof(time, fc.constant(' 00:00'))),
);
