import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeProfiles } from '../../../columns/profile.js';
import { batchOf, errorOf, loadValues, mappingOf, profileOf, type Row } from './helpers.js';

test.each<[string, Row]>([
  ['bigint', ['1', '-20', '0', ' 3 ', '', null]],
  ['bigint', ['9223372036854775807', '-9223372036854775808']],
  ['numeric', ['9223372036854775808']],
  ['numeric', ['31', '31.6']],
  ['numeric', ['.097', '1e-3', '-0.50']],
  ['boolean', ['true', 'FALSE']],
  ['date', ['2031-03-30']],
  ['timestamp', ['2031-03-30', '2031-03-30T02:30:00.123456']],
  ['timestamptz', ['2031-03-30 02:30+02', '2031-03-30T02:30:00Z']],
  ['text', ['31', '0031']],
  ['text', ['-007']],
  ['text', ['+4712345678']],
  ['text', ['1.', '2.']],
  ['text', ['1234e567']],
  ['text', ['1', 'true']],
  ['text', ['1', '2031-03-30']],
  ['text', ['Y', 'N']],
  ['text', ['NaN']],
  ['text', ['2031-02-30']],
  ['text', ['01/02/03']],
  ['text', ['2031-03-30 02:30:00.1234567']],
  ['text', ['2031-03-30 02:30', '2031-03-30 02:30Z']],
  ['text', [null, '', ' ']],
])('infers %s from %j', (type, values) => {
  const { mapping, bad } = loadValues(values);
  expect(mapping.columns[0].type).toBe(type);
  expect(bad).toEqual([]);
});

const types = (profile) => mappingOf(profile).columns.map(({ name, type }) => `${name} ${type}`);

test('files are matched by name, and empty ones change no type', () => {
  const profile = profileOf({
    'zero.csv': batchOf([], []),
    'header.csv': batchOf(['orderId', 'day'], []),
    'a.csv': batchOf(['orderId', 'day'], [['1', '2031-03-30']]),
    'b.csv': batchOf(['DAY', 'ORDERID'], [['2031-03-31', '2']]),
  });
  expect(types(profile)).toEqual(['order_id bigint', 'day date']);
});

test('flawed rows are not profiled', () => {
  const batch = batchOf(['n'], [['1'], ['x']], new Map([[1, { problem: 'Ragged.' }]]));
  expect(types(profileOf({ 'a.csv': batch }))).toEqual(['n bigint']);
});

test('too many columns are refused', () => {
  const header = Array.from({ length: 1599 }, (_, n) => `c${n}`);
  const error = errorOf(() => profileOf({ 'a.csv': batchOf(header, []) }));
  expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', parts: { where: { file: 'a.csv' } } });
});

test('partitioning does not change the profile', () => {
  const value = fc.constantFrom(null, null, '', '1', ' 22', '3.25', 'true', '2031-03-30', 'x');
  const header = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(['a', 'b'], ['B', 'A']) },
    fc.constantFrom(['a', 'c'], ['d', 'b']),
  );
  const file = fc.tuple(header, fc.array(fc.tuple(value, value), { maxLength: 2 }), fc.boolean());
  fc.assert(
    fc.property(fc.array(file, { maxLength: 6 }), (files) => {
      const whole = {};
      const partitions = [{}];
      files.forEach(([names, rows, cut], index) => {
        if (cut) partitions.push({});
        whole[`${index}.csv`] = batchOf(names, rows);
        partitions.at(-1)[`${index}.csv`] = batchOf(names, rows);
      });
      expect(mergeProfiles(partitions.map(profileOf))).toEqual(profileOf(whole));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('files that each bring a new column are refused at the first one too many', () => {
  const files = Array.from({ length: 1700 }, (_, n) => [`${n}.csv`, batchOf([`c${n}`], [['1']])]);
  expect(errorOf(() => profileOf(Object.fromEntries(files)))).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    parts: { where: { file: '1598.csv' } },
  });
});
